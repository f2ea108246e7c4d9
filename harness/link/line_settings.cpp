#include "harness/link/line_settings.hpp"

#include <fmt/core.h>

#include "harness/input/input_error.hpp"
#include "harness/input/text.hpp"

namespace mbconform {

void LineSettings::set_format(std::string_view text) {
  const std::string lower = lower_case(trimmed(text));
  if (!matches_glob("8[neo][12]", lower)) {
    throw InputError(fmt::format(
        "'{}' is not an RTU format: 8 data bits, parity N, E or O, and 1 or 2 stop bits, as in 8E1", text));
  }
  parity = lower[1] == 'n' ? Parity::none : lower[1] == 'e' ? Parity::even : Parity::odd;
  stop_bits = lower[2] == '1' ? 1 : 2;
}

std::string LineSettings::format() const {
  return fmt::format("8{}{}", static_cast<char>(parity), stop_bits);
}

std::string LineSettings::describe() const {
  return fmt::format("{} {}", baud, format());
}

Duration LineSettings::character() const {
  const unsigned bits = 1 + 8 + (parity == Parity::none ? 0 : 1) + stop_bits;
  return Duration{1s} * bits / baud;
}

unsigned parse_baud(std::string_view text) {
  return parse_number(text, 300, 4'000'000);
}

}  // namespace mbconform
