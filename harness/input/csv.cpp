#include "harness/input/csv.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "harness/input/files.hpp"
#include "harness/input/text.hpp"

namespace mbconform {
namespace {

class Scanner {
 public:
  Scanner(std::string_view text, std::string file) : text_(text), file_(std::move(file)) {
    const std::size_t first = text.find_first_of(",;\t");
    if (first != std::string_view::npos) separator_ = text[first];
  }

  bool at_end() const { return text_.empty(); }
  int line() const { return line_; }

  std::vector<std::string> next_row() {
    std::vector<std::string> cells{next_cell()};
    while (skip(separator_)) cells.push_back(next_cell());
    const bool has_return = skip('\r');
    if (!skip('\n') && !has_return && !at_end())
      throw InputError(fmt::format("{}:{}: text follows a closing quote", file_, line_));
    ++line_;
    return cells;
  }

 private:
  bool skip(char letter) {
    const bool found = text_.starts_with(letter);
    if (found) text_.remove_prefix(1);
    return found;
  }

  std::string next_cell() {
    if (!skip('"')) {
      const char stops[] = {separator_, '\r', '\n', '\0'};
      const std::string_view cell = text_.substr(0, text_.find_first_of(stops));
      text_.remove_prefix(cell.size());
      return std::string{trimmed(cell)};
    }
    std::string cell;
    while (true) {
      const std::size_t quote = text_.find('"');
      if (quote == std::string_view::npos)
        throw InputError(fmt::format("{}:{}: a quote is never closed", file_, line_));
      cell += text_.substr(0, quote);
      text_.remove_prefix(quote + 1);
      if (!skip('"')) break;
      cell += '"';
    }
    line_ += static_cast<int>(std::ranges::count(cell, '\n'));
    return std::string{trimmed(cell)};
  }

  std::string_view text_;
  std::string file_;
  char separator_ = ',';
  int line_ = 1;
};

}  // namespace

std::vector<CsvRow> CsvRow::load(const std::filesystem::path& file, const std::vector<std::string>& columns) {
  const std::string text = read_text_file(file);
  Scanner scanner{text, file.string()};
  const auto header = std::make_shared<Header>(Header{file.string(), {}});
  std::vector<CsvRow> rows;
  while (!scanner.at_end()) {
    CsvRow row;
    row.header_ = header;
    row.line_ = scanner.line();
    row.cells_ = scanner.next_row();
    while (!row.cells_.empty() && row.cells_.back().empty()) row.cells_.pop_back();
    if (row.cells_.empty()) continue;
    if (!header->columns.empty()) {
      if (row.cells_.size() > header->columns.size())
        row.reject(fmt::format("{} cells, but the header has {}", row.cells_.size(), header->columns.size()));
      rows.push_back(std::move(row));
      continue;
    }
    for (const std::string& cell : row.cells_) {
      const std::string name = lower_case(cell);
      if (std::ranges::count(columns, name) == 0)
        row.reject(fmt::format("unknown column '{}'; {}", cell, suggest(name, columns)));
      if (std::ranges::count(header->columns, name) > 0)
        row.reject(fmt::format("column '{}' is given twice", cell));
      header->columns.push_back(name);
    }
  }
  return rows;
}

const std::string& CsvRow::cell(std::string_view column) const {
  static const std::string empty;
  const auto index =
      static_cast<std::size_t>(std::ranges::find(header_->columns, column) - header_->columns.begin());
  return index < cells_.size() ? cells_[index] : empty;
}

void CsvRow::reject(const std::string& cause) const {
  throw InputError(fmt::format("{}:{}: {}", header_->file, line_, cause));
}

}  // namespace mbconform
