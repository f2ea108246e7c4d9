#include <fmt/core.h>

#include <algorithm>

#include "harness/input/files.hpp"
#include "harness/input/text.hpp"
#include "reports/account.hpp"
#include "reports/comparison.hpp"
#include "reports/wording.hpp"

// A comparison for the terminal and as Markdown, which show the same tables.

namespace mbconform {
namespace {

/// The first row is the heading.
using TextTable = std::vector<std::vector<std::string>>;

constexpr std::string_view shifts_title = "Response times that changed by more than their uncertainty";

TextTable versions_table(const Comparison& comparison) {
  TextTable table{{"#", "Folder", "Firmware", "Grade", "Verdicts"}};
  for (const Version& version : comparison.versions) {
    table.push_back({std::to_string(table.size()), version.folder,
                     version.firmware + (version.simulated ? " (SIMULATED)" : ""),
                     std::string{name_of(version.grade)}, version.tally});
  }
  return table;
}

TextTable matrix_table(const Comparison& comparison) {
  TextTable table{{"Case"}};
  for (std::size_t number = 1; number <= comparison.versions.size(); ++number)
    table[0].push_back(std::to_string(number));
  for (const MatrixRow& row : comparison.matrix) {
    std::vector<std::string>& cells = table.emplace_back(1, row.name);
    for (const MatrixCell& cell : row.cells) {
      cells.push_back(fmt::format("{}{}", cell.verdict,
                                  cell.change == ChangeKind::regression  ? " !"
                                  : cell.change == ChangeKind::fix       ? " +"
                                  : cell.change == ChangeKind::behaviour ? " ~"
                                                                         : ""));
    }
  }
  return table;
}

std::string matrix_legend(const Comparison& comparison) {
  return fmt::format("Marks: ! regression, + fix, ~ changed behaviour, - absent. {} in all runs.",
                     counted(comparison.left_out_of_matrix, "other case passes or is skipped",
                             "other cases pass or are skipped"));
}

TextTable shifts_table(const Comparison& comparison) {
  TextTable table{{"Replies", "Before", "Now", "Change"}};
  for (const TimeShift& shift : comparison.shifts) {
    table.push_back({shift.name, format_interval(shift.before.low, shift.before.high),
                     format_interval(shift.after.low, shift.after.high),
                     shift.is_slower() ? "slower" : "faster"});
  }
  return table;
}

std::string step_title(const Comparison& comparison) {
  return fmt::format("From {} to {}", comparison.versions.rbegin()[1].folder,
                     comparison.versions.back().folder);
}

std::string on_one_line(std::string_view text) {
  std::string line = sanitised(text);
  std::ranges::replace(line, '\n', ' ');
  return line;
}

std::string aligned(const TextTable& table) {
  std::vector<std::size_t> widths(table[0].size());
  for (const auto& row : table) {
    for (std::size_t column = 0; column < row.size(); ++column)
      widths[column] = std::max(widths[column], on_one_line(row[column]).size());
  }
  std::string text;
  for (const auto& row : table) {
    for (std::size_t column = 0; column < row.size(); ++column)
      text += fmt::format("  {:<{}}", on_one_line(row[column]), column + 1 < row.size() ? widths[column] : 0);
    text += '\n';
  }
  return text;
}

/// Nothing in it can become markup, a link or a mention.
std::string markdown_escaped(std::string_view text) {
  const std::string line = on_one_line(text);
  std::string escaped;
  for (std::size_t index = 0; index < line.size(); ++index) {
    const char letter = line[index];
    const bool starts_link = line.compare(index, 2, ":/") == 0 || (letter == '.' && escaped.ends_with("www"));
    if (starts_link || std::string_view{"\\`*_[]|~#$"}.find(letter) != std::string_view::npos)
      escaped += '\\';
    escaped += letter == '<'   ? "&lt;"
               : letter == '&' ? "&amp;"
               : letter == '@' ? "@&#8203;"
                               : std::string{letter};
  }
  return escaped;
}

std::string markdown_row(const std::vector<std::string>& cells) {
  std::string text = "|";
  for (const std::string& cell : cells) text += " " + markdown_escaped(cell) + " |";
  return text + "\n";
}

std::string markdown_table(const TextTable& table) {
  std::string text =
      "\n" + markdown_row(table[0]) + markdown_row(std::vector<std::string>(table[0].size(), "---"));
  for (std::size_t row = 1; row < table.size(); ++row) text += markdown_row(table[row]);
  return text;
}

}  // namespace

std::string to_terminal(const Comparison& comparison, bool has_colour) {
  const auto heading = [&](std::string_view title, std::string_view style = "1") {
    return has_colour ? fmt::format("\n\x1B[{}m{}\x1B[0m\n", style, on_one_line(title))
                      : fmt::format("\n{}\n", on_one_line(title));
  };
  std::string text = aligned(versions_table(comparison));
  for (const std::string& caveat : comparison.caveats) text += "note: " + on_one_line(caveat) + "\n";
  if (comparison.versions.size() > 2) {
    text += heading("Case by version") + aligned(matrix_table(comparison)) + "  " +
            matrix_legend(comparison) + "\n";
    text += heading(step_title(comparison));
  }
  for (const ChangeGroup& group : comparison.groups) {
    const bool is_regression = group.kind == ChangeKind::regression;
    text += heading(fmt::format("{} ({})", group.title, group.changes.size()), is_regression ? "1;31"
                                                                               : group.kind == ChangeKind::fix
                                                                                   ? "1;32"
                                                                                   : "1");
    for (const CaseChange& change : group.changes) {
      text += fmt::format("{}  {}\n", change.transition(), on_one_line(change.name));
      if (is_regression) {
        text += sanitised(account_of(*change.after));
      } else {
        for (const std::string& remark : change.remarks()) text += "  " + on_one_line(remark) + "\n";
      }
    }
  }
  if (!comparison.shifts.empty()) text += heading(shifts_title) + aligned(shifts_table(comparison));
  return text + heading(comparison.summary(), comparison.exit_status() == ExitStatus::passed ? "32" : "31");
}

std::string to_markdown(const Comparison& comparison) {
  std::string text = fmt::format("# {}\n\n**{}**\n{}", markdown_escaped(step_title(comparison)),
                                 comparison.summary(), markdown_table(versions_table(comparison)));
  for (const std::string& caveat : comparison.caveats) text += "\nNote: " + markdown_escaped(caveat) + "\n";
  for (const ChangeGroup& group : comparison.groups) {
    TextTable table{{"Case", "Verdict", "Details"}};
    for (const CaseChange& change : group.changes)
      table.push_back({change.name, change.transition(), join(change.remarks(), ". ")});
    text += fmt::format("\n## {} ({})\n{}", group.title, group.changes.size(), markdown_table(table));
  }
  if (!comparison.shifts.empty())
    text += fmt::format("\n## {}\n{}", shifts_title, markdown_table(shifts_table(comparison)));
  if (comparison.versions.size() > 2) {
    text += fmt::format("\n## Case by version\n{}\n{}\n", markdown_table(matrix_table(comparison)),
                        markdown_escaped(matrix_legend(comparison)));
  }
  return text;
}

}  // namespace mbconform
