#pragma once

#include <cstddef>
#include <string>
#include <string_view>

#include "harness/link/time.hpp"

// Baud rate, parity and stop bits, and the times that follow from them.

namespace mbconform {

enum class Parity : char { none = 'N', even = 'E', odd = 'O' };

/// A serial line's settings. RTU always has eight data bits.
struct LineSettings {
  unsigned baud = 19200;
  Parity parity = Parity::even;
  unsigned stop_bits = 1;

  bool operator==(const LineSettings&) const = default;

  /// Takes parity and stop bits from text such as "8E1". Throws InputError.
  void set_format(std::string_view text);
  std::string format() const;
  /// "19200 8E1"
  std::string describe() const;

  Duration character() const;
  Duration wire_time(std::size_t bytes) const { return character() * static_cast<Duration::rep>(bytes); }
  /// Above 19200 baud, Serial Line 2.5.1.1 recommends fixed values for both timers.
  bool has_fixed_timers() const { return baud > 19200; }
  Duration t15() const { return has_fixed_timers() ? Duration{750us} : character() * 3 / 2; }
  Duration t35() const { return has_fixed_timers() ? Duration{1750us} : character() * 7 / 2; }
};

/// Throws InputError.
unsigned parse_baud(std::string_view text);

}  // namespace mbconform
