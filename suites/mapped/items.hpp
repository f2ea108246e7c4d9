#pragma once

#include "harness/api/profile.hpp"

// The numbers of a register map, and which values each may hold.

namespace mbconform::mapped {

/// One number: a row, or one element of a row that is an array.
struct Item {
  const Register* row = nullptr;
  Span span;

  /// "holding 1012 (undervoltage pickup)"
  std::string describe() const;
  bool has_limits() const;
  /// Whether the row's range and list of values admit this raw value.
  bool admits(double number) const;
  bool stands_for_no_value(double number) const;
  /// "1 to 10", "at most 1500", "one of 0, 65280"
  std::string describe_limits() const;
  std::optional<double> factory_value() const;

  /// The bounds or the listed values; both values of a bit. Empty if no value is known to be legal.
  std::vector<double> values_at_bounds() const;
  /// The nearest illegal values that the type can hold.
  std::vector<double> values_past_bounds() const;
  /// Illegal values that firmware takes for legal ones if it mistakes their sign or drops their high part.
  std::vector<double> values_far_out() const;
  /// Two legal values, as near to `present` as they can be; fewer if no more are known.
  std::vector<double> values_near(double present) const;

  /// The item's registers with `number` in place of their value.
  Values with_number(Values words, double number) const;
};

/// The rows of this variant that are not reserved, and lie wholly in blocks that `accepts`.
std::vector<const Register*> rows_in(const Profile& profile, bool (*accepts)(const Block&));
/// Empty for a row that holds no number, such as a text.
std::vector<Item> items_of(const Register& row);

bool is_plainly_readable(const Block& block);
bool holds_settings(const Block& block);

/// Of the functions 05, 06, 15 and 16, whether the device has this one and it takes `span` in one request.
bool can_write(const Profile& profile, Function function, Span span);

inline constexpr Function plain_writes[] = {Function::write_coil, Function::write_register,
                                            Function::write_coils, Function::write_registers};

}  // namespace mbconform::mapped
