#include <fmt/core.h>

#include <algorithm>

#include "harness/cli/new_files.hpp"
#include "harness/cli/targets.hpp"
#include "harness/import/profile_text.hpp"
#include "harness/input/files.hpp"
#include "harness/input/text.hpp"

namespace mbconform::cli {
namespace {

struct ImportOptions {
  std::string file;
  std::string out;
  std::string encoding;
  std::string numbering;
  std::string table;
  std::string order;
  std::string ranges;
  importer::Choices choices;
  bool force = false;
  bool strict = false;
};

const std::vector<std::string> numbering_choices{"wire", "one-based", "modicon"};
const std::vector<std::string> table_choices{"coils", "discrete", "holding", "input"};
const std::vector<std::string> order_choices{"abcd", "cdab", "badc", "dcba"};

template <class Choice>
std::optional<Choice> choice_among(const std::vector<std::string>& names, const std::string& name) {
  if (name.empty()) return std::nullopt;
  return static_cast<Choice>(std::ranges::find(names, name) - names.begin());
}

importer::Choices import_choices(const ImportOptions& options) {
  importer::Choices choices = options.choices;
  choices.numbering = choice_among<importer::ListNumbering>(numbering_choices, options.numbering);
  choices.table = choice_among<Table>(table_choices, options.table);
  choices.order = choice_among<ByteOrder>(order_choices, options.order);
  if (!options.ranges.empty()) choices.are_ranges_raw = options.ranges == "raw";
  return choices;
}

/// Returns whether every row was understood in full.
bool print_findings(const importer::RegisterList& list, const std::string& file) {
  constexpr std::string_view kinds[] = {"passed over", "in part", "left out"};
  std::set<importer::Line> lines[std::size(kinds)];
  for (const std::string& reading : list.findings.readings)
    fmt::print("{}\n", sanitised(fmt::format("{}: {}", file, reading)));
  for (const importer::Remark& remark : list.findings.remarks) {
    const auto kind = static_cast<std::size_t>(remark.kind);
    lines[kind].insert(remark.line);
    const std::string sheet = remark.line.sheet.empty() ? "" : "[" + remark.line.sheet + "]";
    if (!remark.text.empty())
      fmt::print("{}\n", sanitised(fmt::format("{}{}:{}: {}: {}", file, sheet, remark.line.number,
                                               kinds[kind], remark.text)));
  }
  const auto& [passed_over, in_part, left_out] = lines;
  const auto partial = std::ranges::count_if(
      list.rows, [&doubted = in_part](const importer::ListedRow& row) { return doubted.contains(row.line); });
  fmt::print("Rows: {} imported ({} of them in part), {} left out, {} passed over.\n", list.rows.size(),
             partial, left_out.size(), passed_over.size());
  std::fflush(stdout);
  return in_part.empty() && left_out.empty();
}

ExitStatus import_list(const ImportOptions& options) {
  const std::filesystem::path profile = options.out;
  const std::filesystem::path map = profile.parent_path() / (profile.stem().string() + "-registers.csv");
  for (const std::filesystem::path& output : {profile, map}) {
    if (std::error_code missing; std::filesystem::equivalent(output, options.file, missing))
      throw InputError(
          fmt::format("--out: {} is the list itself, which is never overwritten", output.string()));
  }
  const importer::RegisterList list = importer::read_register_list(
      importer::read_sheets(read_file(options.file, importer::largest_list_mebibytes), options.file,
                            options.encoding),
      options.file, import_choices(options));
  const bool is_complete = print_findings(list, options.file);
  if (list.rows.empty()) throw InputError(options.file + ": no row was imported");

  const NewFile files[] = {{map, importer::map_text(list)},
                           {profile, importer::profile_text(list, profile, map, options.file)}};
  for (const NewFile& file : files) file.check_place(options.force);
  for (const NewFile& file : files) file.write();
  fmt::print(
      "Wrote {} and {}. Nothing in them is scratch, and nothing is promised about other addresses.\nTry it: "
      "mbconform run --profile {} --sim\n",
      sanitised(profile.string()), sanitised(map.string()), sanitised(shell_quoted(profile)));
  return options.strict && !is_complete ? ExitStatus::failed : ExitStatus::passed;
}

}  // namespace

Subcommand import_command() {
  const auto given = std::make_shared<ImportOptions>();
  importer::Choices& choices = given->choices;
  return {
      "import",
      "Make a profile and its register map from a register list",
      {{"file", &given->file, "FILE", "The list, as CSV, TSV or xlsx", true},
       {"--out", &given->out, "FILE", "The profile to write; its map goes beside it, as NAME-registers.csv",
        true},
       {"--numbering", &given->numbering, "NAME",
        "Whether the first register is 0, 1 or 40001; asked for where the list does not settle it", false,
        numbering_choices},
       {"--base", &choices.bases, "TABLE=NUMBER",
        "For any other numbering, the number of a table's address 0, such as holding=40000; may be repeated"},
       {"--table", &given->table, "NAME", "The table of rows that name none (default holding)", false,
        table_choices},
       {"--sheet", &choices.sheets, "NAME", "A sheet of the workbook, by name or number; may be repeated"},
       {"--column", &choices.columns, "ROLE=COLUMN",
        "What a column holds, by its heading or letter, such as address=C; may be repeated"},
       {"--where", &choices.conditions, "COLUMN=TEXT",
        "Only the rows with this text, in which * is any; may be repeated"},
       {"--type", &choices.types, "SPELLING=TYPE",
        "What a type of the list's own means, such as T5=uint32; may be repeated"},
       {"--order", &given->order, "NAME",
        "The bytes of wide numbers that state no order, A the highest (default abcd)", false, order_choices},
       {"--ranges",
        &given->ranges,
        "NAME",
        "Whether the ranges and defaults of scaled rows are raw or physical values",
        false,
        {"raw", "physical"}},
       {"--encoding", &given->encoding, "NAME",
        "Of text that is not Unicode or Windows-1252, such as gbk or windows-1251"},
       {"--strict", &given->strict, "", "Exit with 1 if a row is left out or taken in part"},
       {"--force", &given->force, "", "Replace the profile and the map if they exist"}},
      [given] { return import_list(*given); }};
}

}  // namespace mbconform::cli
