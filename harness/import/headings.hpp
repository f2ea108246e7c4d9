#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

// Recognises the column headings of register lists, in several languages.

namespace mbconform::importer {

/// What a column of a register list holds.
enum class Role : std::uint8_t {
  address,
  /// Hex, also without 0x or H.
  address_hex,
  /// The last address of a row.
  end,
  bit,
  name,
  type,
  /// In registers, unless the types show that it is in bytes or bits.
  length,
  bytes,
  table,
  function,
  access,
  // Yes or no.
  readable,
  writable,
  read_only,
  /// Either of the next two.
  scale,
  /// The physical value is the raw one times this.
  multiplier,
  divisor,
  decimals,
  /// Added to the value; or, where nothing else is, the address.
  offset,
  unit,
  range,
  min,
  max,
  default_value,
  word_order,
  byte_order,
  device,
  note,
  ignore,
};

/// As --column spells them, in the order of Role.
const std::vector<std::string>& role_names();

struct HeadingMeaning {
  Role role{};
  /// Among several columns of one role, the lowest is the likeliest.
  unsigned rank = 0;
};

/// Nothing for a heading that is not one of the usual ones.
std::optional<HeadingMeaning> meaning_of(std::string_view heading);

}  // namespace mbconform::importer
