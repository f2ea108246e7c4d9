#include "harness/import/entries.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "harness/import/spellings.hpp"
#include "harness/import/words.hpp"
#include "harness/input/text.hpp"

namespace mbconform::importer {
namespace {

using Rows = std::span<const CsvRecord>;

/// Trying a row as a header is slow, so a large file that is no register list is given up on early.
constexpr std::size_t most_rows_above_header = 1000;
constexpr std::size_t most_title_rows = 20;
constexpr std::size_t most_cells_tried = 300'000;

/// A header of one or two rows, and the rows under it.
struct Section {
  std::size_t start = 0;
  std::size_t header_rows = 1;
  std::size_t score = 0;
  Layout layout;
};

/// A heading may start with a digit too, as "3 phase" does.
bool has_figures(const CsvRecord& row) {
  return std::ranges::any_of(row.cells, [](const std::string& cell) {
    return !cell.empty() && is_digit(cell[0]) &&
           (cell.find(' ') == std::string::npos ? std::ranges::all_of(cell, is_digit) || !meaning_of(cell)
                                                : is_address(cell, false));
  });
}

/// How many roles the columns have; 0 without an address.
std::size_t score_of(const Layout& layout) {
  std::set<Role> roles;
  for (const Column& column : layout) roles.insert(column.meaning.role);
  roles.erase(Role::ignore);
  return roles.contains(Role::address) || roles.contains(Role::address_hex) || roles.contains(Role::offset)
             ? roles.size()
             : 0;
}

/// "Address" over "Dec" and "Hex", or "Range" over "Min" and "Max". Empty if `lower` is no part of the
/// header.
std::vector<std::string> joined_headings(const CsvRecord& upper, const CsvRecord& lower) {
  if (has_figures(lower) ||
      std::ranges::count_if(lower.cells, [](const std::string& cell) { return !cell.empty(); }) < 2)
    return {};
  std::vector<std::string> headings = upper.cells;
  headings.resize(std::max(headings.size(), lower.cells.size()));
  bool fills_a_gap = false;
  std::string parent;
  for (std::size_t index = 0; index < lower.cells.size(); ++index) {
    const std::string& own = lower.cells[index];
    const bool is_gap = headings[index].empty();
    if (!is_gap) parent = headings[index].substr(0, 100);
    if (own.empty() || own == headings[index]) continue;
    const std::optional<HeadingMeaning> alone = meaning_of(own);
    fills_a_gap = fills_a_gap || (is_gap && alone);
    const bool is_part = !alone || alone->role == Role::address || alone->role == Role::address_hex;
    headings[index] = is_part && !parent.empty() ? fmt::format("{} {}", parent, own) : own;
  }
  return fills_a_gap ? headings : std::vector<std::string>{};
}

bool names_all_choices(const Layout& layout, const Choices& choices) {
  return std::ranges::all_of(choices.columns, [&](const std::string& choice) {
    return column_named(layout, split_choice("--column", choice).second) != nullptr;
  });
}

std::optional<Section> header_at(Rows rows, std::size_t index, const Choices& choices) {
  const CsvRecord& row = rows[index];
  Section section{index, 1, 0, layout_of(row.cells, choices)};
  if (index + 1 < rows.size()) {
    const std::vector<std::string> headings = joined_headings(row, rows[index + 1]);
    // Unless the upper row is a title, which adds nothing.
    if (Layout both = layout_of(headings, choices);
        !headings.empty() && score_of(both) > score_of(layout_of(rows[index + 1].cells, choices)))
      section = {index, 2, 0, std::move(both)};
  }
  section.score = score_of(section.layout);
  if (section.score < 2 || !names_all_choices(section.layout, choices)) return std::nullopt;
  const bool lacks_heading = std::ranges::any_of(section.layout, [](const Column& column) {
    return column.holds_addresses() && column.heading.empty();
  });
  return lacks_heading && section.score <= choices.columns.size() ? std::nullopt : std::optional{section};
}

std::vector<Section> sections_of(const Sheet& sheet, const Choices& choices, std::size_t& cells_tried) {
  const Rows rows = sheet.rows;
  std::vector<Section> sections;
  std::size_t best = 0;
  for (std::size_t index = 0; index < rows.size() && (index < most_rows_above_header || !sections.empty());
       ++index) {
    const auto has_address = [&](const Column& column) {
      return column.holds_addresses() && column.in(rows[index]).size() >= 4 &&
             is_address(column.in(rows[index]), true);
    };
    if (!sections.empty() && std::ranges::any_of(sections.back().layout, has_address)) continue;
    const bool is_doubtful = has_figures(rows[index]);
    if (rows[index].cells.size() < 2 || (is_doubtful && (!sections.empty() || index >= most_title_rows)))
      continue;
    cells_tried += rows[index].cells.size();
    if (cells_tried > most_cells_tried)
      throw InputError(fmt::format(
          "more than {} cells are in rows without a number; save the register list in a file of its own",
          most_cells_tried));
    std::optional<Section> section = header_at(rows, index, choices);
    // The first header may have a column for each model, such as "630".
    if (!section || (is_doubtful && section->score < 4 + choices.columns.size())) continue;
    best = std::max(best, section->score);
    index += section->header_rows - 1;
    sections.push_back(std::move(*section));
  }
  // A title block may have a few such words too.
  std::erase_if(sections,
                [&](const Section& section) { return section.score < 3 && 2 * section.score <= best; });
  if (sections.empty()) {
    std::size_t width = 0;
    for (const CsvRecord& row : rows) width = std::max(width, row.cells.size());
    if (Layout bare = layout_of(std::vector<std::string>(width), choices);
        score_of(bare) > 0 && names_all_choices(bare, choices))
      sections.push_back({0, 0, 0, std::move(bare)});
  }
  for (std::size_t index = 0; index < sections.size(); ++index) {
    const std::size_t first = sections[index].start + sections[index].header_rows;
    check_against(
        sections[index].layout,
        rows.subspan(first, (index + 1 < sections.size() ? sections[index + 1].start : rows.size()) - first));
  }
  if (std::ranges::none_of(sections, [](const Section& section) {
        return std::ranges::any_of(section.layout, &Column::holds_addresses);
      }))
    sections.clear();
  return sections;
}

std::string text_of(const CsvRecord& row) {
  std::string text;
  for (const std::string& cell : row.cells)
    text += cell.empty() || text.size() > 100 ? "" : (text.empty() ? "" : " | ") + cell.substr(0, 200);
  return text;
}

class SheetReader {
 public:
  SheetReader(const Sheet& sheet, bool is_one_of_several, const Choices& choices, Findings& findings)
      : sheet_(sheet),
        label_(is_one_of_several ? sheet.name : ""),
        choices_(choices),
        findings_(findings),
        table_(table_mentioned_in(sheet.name)) {}

  void read(const std::vector<Section>& sections, std::vector<Entry>& entries) {
    auto next = sections.begin();
    for (std::size_t index = 0; index < sheet_.rows.size();) {
      if (next != sections.end() && next->start == index) {
        begin(*next);
        index += next++->header_rows;
      } else if (std::optional<Entry> entry = entry_of(sheet_.rows[index++])) {
        entries.push_back(std::move(*entry));
      }
    }
  }

 private:
  void begin(const Section& section) {
    layout_ = std::make_shared<const Layout>(section.layout);
    addressed_ = nullptr;
    conditions_.clear();
    for (const CsvRecord& row : Rows{sheet_.rows}.subspan(section.start, section.header_rows))
      findings_.headers.push_back({label_, row.line});
    for (const std::string& condition : choices_.conditions) {
      const auto [name, text] = split_choice("--where", condition);
      const Column* column = column_named(*layout_, name);
      if (column == nullptr)
        throw InputError(
            fmt::format("--where: there is no column {}; {}", in_quotes(name), describe(*layout_)));
      conditions_[column->index].push_back(folded(text));
    }
    std::string columns = describe(*layout_);
    if (columns == described_) return;
    findings_.readings.push_back(section.header_rows == 0
                                     ? "no header: " + columns
                                     : fmt::format("header on {}: {}",
                                                   Line{label_, sheet_.rows[section.start].line}.describe(),
                                                   columns));
    described_ = std::move(columns);
  }

  void remark(const CsvRecord& row, Remark::Kind kind, std::string text) {
    findings_.remarks.push_back({{label_, row.line}, kind, std::move(text)});
  }

  void take_title(const CsvRecord& row) {
    const std::optional<Table> table = table_mentioned_in(text_of(row));
    if (table && !layout_) tables_above_.insert(*table);
    // Titles above the first header that name several tables list what the device has.
    if (table) table_ = !layout_ && tables_above_.size() > 1 ? table_mentioned_in(sheet_.name) : table;
    remark(row, Remark::Kind::passed_over,
           fmt::format(
               "the title {}{}", in_quotes(text_of(row)),
               table && table == table_ ? fmt::format(", which names the {} table", name_of(*table)) : ""));
  }

  bool is_selected(const CsvRecord& row) const {
    return std::ranges::all_of(conditions_, [&](const auto& condition) {
      const std::string cell = folded(Column{condition.first}.in(row));
      return std::ranges::any_of(condition.second,
                                 [&](const std::string& pattern) { return matches_glob(pattern, cell); });
    });
  }

  /// A lone quote, such as a ditto mark, takes all up to the next one into its cell.
  void check_quotes(const CsvRecord& row) {
    const auto holds_a_row = [&](const std::string& cell) {
      return static_cast<std::size_t>(std::ranges::count(cell, sheet_.separator)) + 1 >= layout_->size();
    };
    if (row.further_lines == 0 || std::ranges::none_of(row.cells, holds_a_row)) return;
    remark(row, Remark::Kind::warning,
           fmt::format("a quoted cell continues to line {}; any rows inside the quotes are not imported",
                       row.line + row.further_lines));
  }

  std::optional<Entry> entry_of(const CsvRecord& row) {
    if (!layout_) {
      take_title(row);
      return std::nullopt;
    }
    check_quotes(row);
    Entry entry{{label_, row.line}, sheet_.separator, layout_, &row, &row, table_};
    const auto filled =
        std::ranges::count_if(row.cells, [](const std::string& cell) { return !is_blank(cell); });
    const bool has_address = std::ranges::any_of(*layout_, [&](const Column& column) {
      return column.holds_addresses() && !is_blank(column.in(row)) &&
             (filled > 1 || is_address(column.in(row), column.meaning.role == Role::address_hex));
    });
    if (has_address) addressed_ = &row;
    if (!has_address && addressed_ != nullptr && filled > 1 && !entry.cell(Role::bit).empty()) {
      entry.address_record = addressed_;
    } else if (!has_address) {
      const bool is_title = filled == 0 || table_in_title(text_of(row)) ||
                            (filled == 1 && (!has_figures(row) || table_mentioned_in(text_of(row))));
      is_title ? take_title(row)
               : remark(row, Remark::Kind::left_out, "no address in " + in_quotes(text_of(row)));
      return std::nullopt;
    }
    if (is_selected(row)) return entry;
    remark(row, Remark::Kind::passed_over, "");
    return std::nullopt;
  }

  const Sheet& sheet_;
  std::string label_;
  const Choices& choices_;
  Findings& findings_;
  std::optional<Table> table_;
  std::set<Table> tables_above_;
  std::shared_ptr<const Layout> layout_;
  std::string described_;
  /// The patterns, of which one must match, by column.
  std::map<std::size_t, std::vector<std::string>> conditions_;
  const CsvRecord* addressed_ = nullptr;
};

std::vector<const Sheet*> named_sheets(const std::vector<Sheet>& sheets, const Choices& choices) {
  std::vector<const Sheet*> named;
  std::vector<std::string> names;
  for (const Sheet& sheet : sheets) {
    names.push_back(sheet.name);
    if (choices.sheets.empty()) named.push_back(&sheet);
  }
  for (const std::string& name : choices.sheets) {
    if (sheets.size() == 1 && sheets[0].separator != 0)
      throw InputError("--sheet needs a workbook, but this is a text file");
    auto found =
        std::ranges::find(sheets, folded(name), [](const Sheet& sheet) { return folded(sheet.name); });
    if (found == sheets.end())
      found = std::ranges::find(
          sheets, name, [&](const Sheet& sheet) { return std::to_string(&sheet - sheets.data() + 1); });
    if (found == sheets.end())
      throw InputError(
          fmt::format("--sheet: there is no sheet {}; {}", in_quotes(name), suggest(name, names)));
    if (std::ranges::count(named, &*found) == 0) named.push_back(&*found);
  }
  return named;
}

[[noreturn]] void refuse_headerless(const Sheet& sheet, const Choices& choices) {
  const std::string where = sheet.name.empty() ? "" : " in sheet " + in_quotes(sheet.name);
  if (sheet.rows.empty()) throw InputError("there are no rows" + where);
  const Rows start = Rows{sheet.rows}.first(std::min<std::size_t>(sheet.rows.size(), 30));
  const CsvRecord& widest =
      *std::ranges::max_element(start, {}, [](const CsvRecord& row) { return row.cells.size(); });
  std::vector<std::string> cells;
  for (std::size_t index = 0; index < std::min<std::size_t>(widest.cells.size(), 26); ++index)
    cells.push_back(Column{index, widest.cells[index]}.describe());
  throw InputError(
      fmt::format("no header{} has an address column{}. Line {} has {}. Name the columns by heading or "
                  "letter, such as --column address=A --column name=B",
                  where, choices.columns.empty() ? "" : " and all the columns given with --column",
                  widest.line, join(cells)));
}

}  // namespace

bool Entry::has_column(Role role) const {
  return std::ranges::any_of(*layout, [&](const Column& column) { return column.meaning.role == role; });
}

std::vector<std::string_view> Entry::cells(Role role) const {
  std::vector<std::string_view> found;
  for (const Column& column : *layout) {
    if (column.meaning.role == role && !is_blank(column.in(*record))) found.push_back(column.in(*record));
  }
  return found;
}

std::string_view Entry::cell(Role role) const {
  const std::vector<std::string_view> found = cells(role);
  return found.empty() ? "" : found.front();
}

std::vector<Entry> entries_of(const std::vector<Sheet>& sheets, const Choices& choices, Findings& findings) {
  const std::vector<const Sheet*> named = named_sheets(sheets, choices);
  if (named.empty()) throw InputError("the workbook has no sheet");
  std::vector<std::pair<const Sheet*, std::vector<Section>>> lists;
  std::vector<std::string> options;
  std::set<std::optional<Table>> tables;
  std::size_t cells_tried = 0;
  for (const Sheet* sheet : named) {
    std::vector<Section> sections = sections_of(*sheet, choices, cells_tried);
    if (sections.empty() && !choices.sheets.empty()) refuse_headerless(*sheet, choices);
    if (sections.empty()) continue;
    lists.emplace_back(sheet, std::move(sections));
    options.push_back("--sheet " + in_quotes(sheet->name));
    tables.insert(table_mentioned_in(sheet->name));
  }
  if (lists.empty())
    refuse_headerless(
        **std::ranges::max_element(named, {}, [](const Sheet* sheet) { return sheet->rows.size(); }),
        choices);
  // Sheets that are not one for each table may be one for each model.
  if (choices.sheets.empty() && lists.size() > 1 &&
      (tables.size() < lists.size() || tables.contains(std::nullopt)))
    throw InputError(fmt::format("{} sheets contain register lists; choose one or more: {}", lists.size(),
                                 join(options, " ")));

  std::vector<std::string> others;
  for (const Sheet& sheet : sheets) {
    if (std::ranges::none_of(lists, [&](const auto& list) { return list.first == &sheet; }))
      others.push_back(in_quotes(sheet.name));
    if (!sheet.guessed_encoding.empty())
      findings.read_as(
          fmt::format("the text is not UTF-8, and is read as {}; for another encoding, use --encoding",
                      sheet.guessed_encoding));
  }
  if (!others.empty())
    findings.read_as(fmt::format("read {}; not read: {}", join(options, " "), join(others)));
  std::vector<Entry> entries;
  for (const auto& [sheet, sections] : lists)
    SheetReader{*sheet, lists.size() > 1, choices, findings}.read(sections, entries);
  return entries;
}

}  // namespace mbconform::importer
