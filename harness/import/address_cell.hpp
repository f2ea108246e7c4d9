#pragma once

#include <optional>
#include <string>

#include "harness/profile/module.hpp"

// Parses the address cells of a register list. The parsers throw InputError without a file or line.

namespace mbconform::importer {

enum class ListNumbering : std::uint8_t { wire, one_based, modicon };

/// An address as it is written, before its numbering is known.
struct AddressCell {
  unsigned number = 0;
  /// With leading zeros, which tell 010001 from 10001.
  std::size_t digits = 0;
  bool is_hex = false;
  /// Set by a range.
  std::optional<unsigned> count;
  std::optional<BitRange> bits;
  /// Only one bit was named, which may be the first of several.
  bool is_bit_offset = false;
  // Set by a notation such as 4x0001 or %MW100.
  std::optional<Table> table;
  std::optional<ListNumbering> numbering;
};

/// 100, 0x7CFF, 7CFFH, 40001-40004, 40001.3, 0x100.b8, 4x0001, %MW100. `is_hex` is for digits without a mark.
AddressCell parse_address(std::string_view text, bool is_hex);
bool is_address(std::string_view text, bool is_hex);
/// The two ways in which "40001 (0x0000)" writes one address. The second is empty if there is none.
std::pair<std::string_view, std::string_view> split_double_address(std::string_view text);
/// "3", "bit 3", "3-5", "15..8" or "high byte".
BitRange parse_bit_range(std::string_view text);

struct TableAddress {
  /// Nothing if the address does not say.
  std::optional<Table> table;
  WireAddress address;
};

TableAddress place_of(const AddressCell& cell, ListNumbering numbering);

}  // namespace mbconform::importer
