#pragma once

#include <string_view>

#include "harness/modbus/types.hpp"

// The data types of a register map, and how its cells spell a value of each.

namespace mbconform {

/// How registers hold a value. Wider numbers have their high word first.
enum class DataType : std::uint8_t {
  int16u,
  int16,
  int32u,
  int32,
  int64u,
  int64,
  /// An INT16 with a scale.
  sfixpt,
  float32,
  float64,
  octet_string,
  /// Digits of base 10000, the lowest first.
  mod10000,
  date,
  xdate,
  datetime,
  ulp_date,
  bits,
  /// A composite, such as one entry of a log.
  record,
  reserved,
  /// A coil or a discrete input.
  bit,
};

/// The registers of one item; 1 for the types that come in any length.
unsigned size_of(DataType type);
/// Whether an item is one number with a fixed size.
bool is_number(DataType type);

// The parsers throw InputError with the cause alone.

DataType parse_data_type(std::string_view name);
/// Decimal, with a sign or a fraction, or hex after 0x.
double parse_amount(std::string_view text);
/// `count` registers from a number, a text, or a list of words, as the type takes it.
Values parse_value(DataType type, unsigned count, std::string_view text);

}  // namespace mbconform
