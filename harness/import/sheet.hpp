#pragma once

#include <optional>
#include <string>
#include <vector>

#include "harness/input/csv.hpp"

// Reads a CSV, TSV or xlsx file into rows of cells.

namespace mbconform::importer {

inline constexpr std::size_t largest_list_mebibytes = 64;

/// The cells of a text table, or of one sheet of a workbook.
struct Sheet {
  /// Empty for text.
  std::string name;
  /// 0 for a workbook.
  char separator = 0;
  std::vector<CsvRecord> rows;
  /// Set if the text did not say how it is encoded, and is not UTF-8.
  std::string guessed_encoding;
};

// Both take a file's bytes, and throw InputError with `origin`.

/// CSV, TSV or xlsx, whatever the file is called. `encoding` is for text that does not mark its own.
std::vector<Sheet> read_sheets(std::string bytes, const std::string& origin,
                               const std::string& encoding = {});
std::vector<Sheet> read_workbook(std::string_view bytes, const std::string& origin);

/// "A" for 0, "AA" for 26.
std::string column_letters(std::size_t index);
/// The reverse; nothing unless it is one to three capitals.
std::optional<std::size_t> column_index(std::string_view letters);

}  // namespace mbconform::importer
