#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

// Parses numbers as spreadsheets write them, with either decimal mark.

namespace mbconform {

/// What the mark means in a number such as 1.234 or 1,234. In any other number, its place tells.
struct NumberStyle {
  enum class Mark : std::uint8_t { unclear, decimal, thousands };
  Mark point = Mark::decimal;
  Mark comma = Mark::unclear;

  /// The style that the other numbers of a table show, and its separator.
  static NumberStyle of(const std::vector<std::string_view>& cells, char separator);
};

/// "1234.5" for "1.234,5", "1,234.5" or "+1 234,5". Text that is no such number comes back as it is. Throws
/// InputError for one that can be read in two ways.
std::string plain_number(std::string_view text, NumberStyle style);

/// Whether a spreadsheet has cut a large number down to a few digits, as in 4.29497E+09.
bool is_rounded_off(std::string_view text);

/// What a spreadsheet or a word processor may have done to text that is no number, as the end of a message;
/// or nothing.
std::string number_hint(std::string_view text);

}  // namespace mbconform
