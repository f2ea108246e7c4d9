#pragma once

#include "harness/profile/module.hpp"

// How a simulated device stores a number in registers. The cases have a codec of their own, number_in and
// words_for, which works by another method, so that one mistake cannot be on both sides and go unnoticed.

namespace mbconform::sim {

struct NumberFormat {
  /// What is neither a float nor a signed integer is an unsigned integer.
  DataType type{};
  /// At most 4.
  unsigned registers = 1;
  ByteOrder order = ByteOrder::abcd;
  /// An unsigned number in these bits alone.
  std::optional<BitRange> bits;
};

/// The format of one item of the row.
NumberFormat format_of(const Register& row);
bool is_signed_integer(DataType type);

/// An integer is rounded, and loses the bits that do not fit. Bits outside `format.bits` are zero.
Values encode_number(const NumberFormat& format, double number);
/// From the first `format.registers` words.
double decode_number(const NumberFormat& format, const Values& words);

}  // namespace mbconform::sim
