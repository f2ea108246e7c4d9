#pragma once

#include <chrono>
#include <string>
#include <string_view>
#include <vector>

#include "harness/platform/strings.hpp"

// Small functions on text that users type: lists, numbers, durations and near misses.

namespace mbconform {

constexpr bool is_digit(char letter) {
  return letter >= '0' && letter <= '9';
}

/// Also without no-break, wide and zero-width spaces at its ends.
std::string_view trimmed(std::string_view text);
/// With ASCII in place of typographic and full-width spaces, dashes, quotes and marks.
std::string plain_punctuation(std::string_view text);
std::string lower_case(std::string_view text);
/// The items of a list that is separated by white space or commas.
std::vector<std::string> split_list(std::string_view text);
std::string join(const std::vector<std::string>& items, std::string_view separator = ", ");

/// "did you mean 'x'?" for a near miss, else the list of what is known.
std::string suggest(std::string_view word, const std::vector<std::string>& known);

// The parsers throw InputError with the cause alone: the caller knows the place.

/// Decimal, or hex after 0x.
unsigned parse_number(std::string_view text, unsigned lowest, unsigned highest);
/// A number and a unit: 750us, 1.5ms, 2s, 5min, 8h.
std::chrono::nanoseconds parse_duration(std::string_view text);
bool parse_bool(std::string_view text);

/// Three significant digits and a fitting unit: "1.75 ms".
std::string format_duration(std::chrono::nanoseconds duration);

}  // namespace mbconform
