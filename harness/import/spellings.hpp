#pragma once

#include <optional>
#include <set>
#include <string>

#include "harness/profile/module.hpp"

// Recognises how register lists spell types, byte orders, access modes and tables. Each function returns
// nothing for a spelling that it does not know.

namespace mbconform::importer {

struct TypeCell {
  DataType type = DataType::int16u;
  /// In bits, of a type that is narrower than a register; else 0.
  unsigned width = 0;
  /// The 6 of string[6] or uint16[6].
  std::optional<unsigned> length;
  std::optional<ByteOrder> order;
  /// As "int" or "float", whose size the row's length may correct.
  bool is_size_open = false;
};

std::optional<TypeCell> type_in(std::string_view text);
/// `of_words` says that "little" or "yes" swaps the words alone.
std::optional<ByteOrder> order_in(std::string_view text, bool of_words);

struct AccessCell {
  bool reads = false;
  bool writes = false;
  bool read_clears = false;
};

std::optional<AccessCell> access_in(std::string_view text);
std::optional<bool> flag_in(std::string_view text);
std::optional<Table> table_in(std::string_view text);
/// Of a title that says nothing else, such as "Input registers (function 04)".
std::optional<Table> table_in_title(std::string_view text);
/// Of a title that may say more, such as "Settings (holding registers)", and names one table only.
std::optional<Table> table_mentioned_in(std::string_view title);
/// "3, 6, 16", "03/10H" or "FC04"; only those that read or write a table.
std::optional<std::set<Function>> functions_in(std::string_view text);
/// The one table that all of them reach.
std::optional<Table> table_of(const std::set<Function>& functions);

}  // namespace mbconform::importer
