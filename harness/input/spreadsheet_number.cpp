#include "harness/input/spreadsheet_number.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "harness/input/input_error.hpp"
#include "harness/input/text.hpp"

namespace mbconform {
namespace {

/// A number's runs of digits, and the one character between each two.
struct DigitGroups {
  std::string sign;
  std::vector<std::string> groups;
  std::string marks;
  std::string exponent;

  /// Whether the first `count` groups can be thousands.
  bool are_thousands(std::size_t count) const {
    if (groups[0].size() > 3 || groups[0][0] == '0') return false;
    for (std::size_t index = 1; index < count; ++index) {
      if (groups[index].size() != 3 || marks[index - 1] != marks[0]) return false;
    }
    return true;
  }
  bool is_ambiguous() const { return (marks == "." || marks == ",") && exponent.empty() && are_thousands(2); }
};

/// Without groups if the text is no number.
DigitGroups split_digits(std::string_view typed) {
  const std::string plain = plain_punctuation(typed);
  std::string_view text = trimmed(plain);
  DigitGroups number;
  if (text.starts_with('-')) number.sign = "-";
  if (text.starts_with('-') || text.starts_with('+')) text.remove_prefix(1);
  if (const std::size_t power = text.find_first_of("eE"); power != std::string_view::npos) {
    number.exponent = text.substr(power);
    text = text.substr(0, power);
  }
  number.groups.emplace_back();
  for (const char letter : text) {
    if (is_digit(letter)) {
      number.groups.back() += letter;
    } else if (std::string_view{".,' "}.find(letter) != std::string_view::npos) {
      number.marks += letter;
      number.groups.emplace_back();
    } else {
      return {};
    }
  }
  return std::ranges::any_of(number.groups, &std::string::empty) ? DigitGroups{} : number;
}

bool looks_like_date(std::string_view text) {
  const std::string lower = lower_case(text);
  if (std::ranges::none_of(lower, is_digit) || lower.size() > 20) return false;
  for (const char* month : {"jan", "feb", "mar", "mrz", "apr", "may", "mai", "jun", "jul", "aug", "sep",
                            "oct", "okt", "nov", "dec", "dez", "月"}) {
    if (lower.find(month) != std::string::npos) return true;
  }
  return is_digit(lower[0]) && lower.find("..") == std::string::npos &&
         std::ranges::any_of(std::string_view{"./-"},
                             [&](char mark) { return std::ranges::count(lower, mark) == 2; });
}

}  // namespace

NumberStyle NumberStyle::of(const std::vector<std::string_view>& cells, char separator) {
  bool has_point = false;
  bool has_comma = false;
  for (const std::string_view cell : cells) {
    if (cell.find_first_of(".,") == std::string_view::npos) continue;
    const DigitGroups number = split_digits(cell);
    if (number.groups.empty() || number.is_ambiguous()) continue;
    has_point = has_point || number.marks == ".";
    has_comma = has_comma || number.marks == ",";
  }
  if (has_comma) return {Mark::unclear, has_point ? Mark::unclear : Mark::decimal};
  return {has_point || separator != ';' ? Mark::decimal : Mark::unclear,
          separator == ',' ? Mark::thousands : Mark::unclear};
}

std::string plain_number(std::string_view text, NumberStyle style) {
  const DigitGroups number = split_digits(text);
  if (number.groups.empty()) return std::string{text};
  const std::string& marks = number.marks;
  bool has_fraction =
      (marks.ends_with('.') || marks.ends_with(',')) && std::ranges::count(marks, marks.back()) == 1;
  if (number.is_ambiguous()) {
    const NumberStyle::Mark mark = marks == "." ? style.point : style.comma;
    if (mark == NumberStyle::Mark::unclear) {
      throw InputError(fmt::format(
          "'{0}' may have a decimal mark or a thousands separator; write {1}{2}.{3}0 or {1}{2}{3}", text,
          number.sign, number.groups[0], number.groups[1]));
    }
    has_fraction = mark == NumberStyle::Mark::decimal;
  }
  const std::size_t whole = number.groups.size() - (has_fraction ? 1 : 0);
  if (whole > 1 && !number.are_thousands(whole)) return std::string{text};
  std::string plain = number.sign;
  for (std::size_t index = 0; index < whole; ++index) plain += number.groups[index];
  if (has_fraction) plain += "." + number.groups.back();
  return plain + number.exponent;
}

bool is_rounded_off(std::string_view text) {
  const DigitGroups number = split_digits(text);
  return number.groups.size() == 2 && number.exponent.starts_with("E+");
}

std::string number_hint(std::string_view text) {
  if (looks_like_date(text))
    return "; a spreadsheet may have changed it to a date: format the column as text";
  if (text.starts_with('#')) return "; that is a spreadsheet's error value";
  const DigitGroups number = split_digits(text);
  if (!number.groups.empty() && number.exponent.starts_with("E+"))
    return "; a spreadsheet may have put it in scientific notation: format the column as text";
  if (!number.groups.empty() && number.marks.find_first_not_of('.') != std::string::npos)
    return "; use a point as the decimal mark, and no thousands separators";
  if (plain_punctuation(text) != text) return "; it has a typographic dash, quote or space: type it again";
  return {};
}

}  // namespace mbconform
