#include "harness/input/csv.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <optional>

#include "harness/input/encoding.hpp"
#include "harness/input/files.hpp"
#include "harness/input/text.hpp"

namespace mbconform {
namespace {

class Scanner {
 public:
  Scanner(std::string_view text, std::string file, char separator)
      : text_(text), file_(std::move(file)), stops_{separator, '\r', '\n'} {}

  bool at_end() const { return text_.empty(); }

  CsvRecord next_row() {
    CsvRecord row{line_, {}};
    std::size_t column = 0;
    do {
      if (std::string cell = next_cell(); !cell.empty()) {
        if (column >= most_table_columns)
          throw InputError(fmt::format("{}:{}: more than {} columns", file_, line_, most_table_columns));
        row.cells.resize(column);
        row.cells.push_back(std::move(cell));
      }
      ++column;
    } while (skip(stops_[0]));
    row.further_lines = line_ - row.line;
    // A text-mode write on Windows doubles the return.
    if (text_.starts_with("\r\r\n")) skip('\r');
    skip('\r');
    skip('\n');
    ++line_;
    return row;
  }

 private:
  bool skip(char letter) {
    const bool found = text_.starts_with(letter);
    if (found) text_.remove_prefix(1);
    return found;
  }

  std::string next_cell() {
    const std::string_view bare = text_.substr(0, text_.find_first_of(stops_));
    if (trimmed(bare).starts_with('"')) {
      if (std::optional<std::string> cell = next_quoted()) return std::string{trimmed(*cell)};
    }
    text_.remove_prefix(bare.size());
    return std::string{trimmed(bare)};
  }

  /// Nothing if text follows the closing quote: then the quotes are part of the cell.
  std::optional<std::string> next_quoted() {
    std::string_view rest = text_.substr(text_.find('"') + 1);
    std::string cell;
    while (true) {
      const std::size_t quote = rest.find('"');
      if (quote == std::string_view::npos)
        throw InputError(fmt::format("{}:{}: a quote is never closed", file_, line_));
      cell += rest.substr(0, quote);
      rest.remove_prefix(quote + 1);
      if (!rest.starts_with('"')) break;
      rest.remove_prefix(1);
      cell += '"';
    }
    const std::string_view after = rest.substr(0, rest.find_first_of(stops_));
    if (!trimmed(after).empty()) return std::nullopt;
    text_ = rest.substr(after.size());
    line_ += static_cast<int>(std::ranges::count(cell, '\n'));
    return cell;
  }

  std::string_view text_;
  std::string file_;
  std::string stops_;
  int line_ = 1;
};

std::optional<char> declared_separator(std::string_view text) {
  if (text.starts_with('"')) text.remove_prefix(1);
  return text.size() > 4 && lower_case(text.substr(0, 4)) == "sep=" ? std::optional{text[4]} : std::nullopt;
}

char likeliest_separator(std::string_view text, const std::function<bool(std::string_view)>& is_heading) {
  const std::string_view start = text.substr(0, 1U << 15U);
  char best = ',';
  std::pair<std::size_t, std::size_t> best_score;
  for (const char separator : {',', ';', '\t', '|'}) {
    const std::string stops{separator, '\r', '\n'};
    // The most headings in a line, and for a table without any, how common the separator is.
    std::pair<std::size_t, std::size_t> score{0, std::ranges::count(start, separator)};
    std::size_t headings = 0;
    for (std::size_t from = 0; from < start.size();) {
      const std::size_t to = std::min(start.find_first_of(stops, from), start.size());
      std::string cell{start.substr(from, to - from)};
      std::erase(cell, '"');
      headings += is_heading(trimmed(cell)) ? 1 : 0;
      if (headings > 1) score.first = std::max(score.first, headings);
      if (to < start.size() && start[to] != separator) headings = 0;
      from = to + 1;
    }
    if (score > best_score) std::tie(best, best_score) = std::pair{separator, score};
  }
  return best;
}

}  // namespace

CsvTable split_csv(std::string_view text, const std::string& origin,
                   const std::function<bool(std::string_view)>& is_heading) {
  const std::optional<char> declared = declared_separator(text);
  CsvTable table{declared ? *declared : likeliest_separator(text, is_heading), {}};
  Scanner scanner{text, origin, table.separator};
  if (declared) scanner.next_row();
  for (std::size_t cells = 0; !scanner.at_end();) {
    CsvRecord row = scanner.next_row();
    if (row.cells.empty()) continue;
    cells += row.cells.size();
    if (table.records.size() == most_table_rows || cells > 32 * most_table_rows) {
      throw InputError(fmt::format("{}:{}: more than {} rows or {} cells", origin, row.line, most_table_rows,
                                   32 * most_table_rows));
    }
    table.records.push_back(std::move(row));
  }
  return table;
}

std::vector<CsvRow> CsvRow::load(const std::filesystem::path& file, const std::vector<std::string>& columns,
                                 const std::vector<std::string>& amounts) {
  std::string bytes = read_file(file);
  const std::string encoding = guess_encoding(bytes);
  const auto is_heading = [&](std::string_view cell) {
    return std::ranges::count(columns, lower_case(cell)) > 0;
  };
  CsvTable table =
      split_csv(decode_text(std::move(bytes), file.string(), encoding), file.string(), is_heading);
  if (table.records.empty()) throw InputError(file.string() + ": the file is empty");
  auto record = std::ranges::find_if(
      table.records, [&](const CsvRecord& row) { return std::ranges::count_if(row.cells, is_heading) > 1; });
  if (record == table.records.end()) record = table.records.begin();

  const auto header = std::make_shared<Header>(Header{file.string(), {}, {}});
  std::vector<CsvRow> rows;
  for (; record != table.records.end(); ++record) {
    CsvRow row;
    row.header_ = header;
    row.line_ = record->line;
    row.cells_ = std::move(record->cells);
    if (header->columns.empty()) {
      header->columns = row.as_header(columns);
    } else if (!row.cell(columns.front()).starts_with("# ")) {
      row.check_cells(table.separator);
      rows.push_back(std::move(row));
    }
  }
  std::vector<std::string_view> numbers;
  for (const CsvRow& row : rows) {
    for (const std::string& column : amounts) numbers.emplace_back(row.cell(column));
  }
  header->style = NumberStyle::of(numbers, table.separator);
  return rows;
}

std::vector<std::string> CsvRow::as_header(const std::vector<std::string>& known) const {
  std::vector<std::string> names;
  for (const std::string& cell : cells_) {
    const std::string name = lower_case(cell);
    if (!name.empty() && std::ranges::count(known, name) == 0)
      reject(fmt::format("unknown column '{}'; {}", cell, suggest(name, known)));
    if (!name.empty() && std::ranges::count(names, name) > 0)
      reject(fmt::format("column '{}' is given twice", cell));
    names.push_back(name);
  }
  return names;
}

void CsvRow::check_cells(char separator) const {
  const std::vector<std::string>& columns = header_->columns;
  if (cells_.size() > columns.size()) {
    reject(fmt::format(
        "the row has {} cells, but the header has {}{}", cells_.size(), columns.size(),
        separator == ','
            ? "; put straight quotes around a cell that contains a comma, including a decimal comma"
            : ""));
  }
  for (std::size_t index = 0; index < cells_.size(); ++index) {
    if (columns[index].empty() && !cells_[index].empty())
      reject(fmt::format("'{}' is in a column without a heading", cells_[index]));
  }
}

const std::string& CsvRow::cell(std::string_view column) const {
  static const std::string empty;
  const std::vector<std::string>& columns = header_->columns;
  const auto index = static_cast<std::size_t>(std::ranges::find(columns, column) - columns.begin());
  return index < std::min(cells_.size(), columns.size()) ? cells_[index] : empty;
}

void CsvRow::reject(const std::string& cause) const {
  throw InputError(fmt::format("{}:{}: {}", header_->file, line_, cause));
}

}  // namespace mbconform
