#pragma once

#include <filesystem>
#include <memory>
#include <string>
#include <vector>

#include "harness/input/input_error.hpp"

namespace mbconform {

/// One row of a table with a header. Every accessor reports a problem as "file:line: cause".
class CsvRow {
 public:
  /// Reads RFC 4180 with commas, semicolons or tabs, as the header has them. Blank rows are passed over, a
  /// column that is not among `columns` is an error, and one that is missing reads as empty.
  static std::vector<CsvRow> load(const std::filesystem::path& file, const std::vector<std::string>& columns);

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

  int line() const { return line_; }
  [[noreturn]] void reject(const std::string& cause) const;

 private:
  struct Header {
    std::string file;
    std::vector<std::string> columns;
  };

  std::shared_ptr<const Header> header_;
  int line_ = 0;
  std::vector<std::string> cells_;
};

}  // namespace mbconform
