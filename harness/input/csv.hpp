#pragma once

#include <filesystem>
#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "harness/input/input_error.hpp"
#include "harness/input/spreadsheet_number.hpp"

// Reads CSV and TSV text as spreadsheets export it.

namespace mbconform {

inline constexpr std::size_t most_table_rows = 300'000;
inline constexpr std::size_t most_table_columns = 1024;

struct CsvRecord {
  int line = 0;
  /// Trimmed, and without the empty ones at the end.
  std::vector<std::string> cells;
  /// The line breaks within its quotes.
  int further_lines = 0;
};

struct CsvTable {
  char separator = ',';
  /// Without the blank ones.
  std::vector<CsvRecord> records;
};

/// Splits RFC 4180 text. The separator is that of a first line "sep=;", or else the comma, semicolon, tab or
/// bar that gives the most headings in one line. Throws InputError.
CsvTable split_csv(std::string_view text, const std::string& origin,
                   const std::function<bool(std::string_view)>& is_heading);

/// One row of a table with a header. Every accessor reports a problem as "file:line: cause".
class CsvRow {
 public:
  /// Passes over blank rows, titles above the header, and rows that start with "# " in `columns.front()`. A
  /// column that is not among `columns` is an error, and one that is missing reads as empty. `amounts` are
  /// the columns that show how the file writes fractions.
  static std::vector<CsvRow> load(const std::filesystem::path& file, const std::vector<std::string>& columns,
                                  const std::vector<std::string>& amounts = {});

  const std::string& cell(std::string_view column) const;

  /// `parser(cell)`, with the place added to an InputError that it throws.
  template <class Parser>
  auto parsed(std::string_view column, Parser parser) const {
    try {
      return parser(cell(column));
    } catch (const InputError& error) {
      reject("column '" + std::string{column} + "': " + error.what());
    }
  }

  NumberStyle number_style() const { return header_->style; }
  int line() const { return line_; }
  [[noreturn]] void reject(const std::string& cause) const;

 private:
  struct Header {
    std::string file;
    std::vector<std::string> columns;
    NumberStyle style;
  };

  std::vector<std::string> as_header(const std::vector<std::string>& known) const;
  void check_cells(char separator) const;

  std::shared_ptr<const Header> header_;
  int line_ = 0;
  std::vector<std::string> cells_;
};

}  // namespace mbconform
