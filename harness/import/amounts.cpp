#include "harness/import/amounts.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <cmath>

#include "harness/import/words.hpp"
#include "harness/input/input_error.hpp"
#include "harness/input/text.hpp"

namespace mbconform::importer {
namespace {

constexpr std::size_t longest_amount = 200;
constexpr auto nowhere = std::string_view::npos;

std::optional<double> hex_amount(std::string_view text) {
  const bool is_marked = text.starts_with("0x");
  if (!is_marked && !text.ends_with('h')) return std::nullopt;
  text = is_marked ? text.substr(2) : text.substr(0, text.size() - 1);
  // "24h" is a time.
  if (!is_marked && text.size() != 4 && text.find_first_of("abcdef") == nowhere) return std::nullopt;
  std::uint64_t number = 0;
  const auto [end, error] = std::from_chars(text.begin(), text.end(), number, 16);
  return error == std::errc{} && end == text.end() ? std::optional{static_cast<double>(number)}
                                                   : std::nullopt;
}

/// `text` is folded.
std::optional<double> folded_amount(std::string_view text, NumberStyle style, std::string_view unit) {
  text = trimmed(text);
  const std::string own_unit = folded(unit);
  if (const std::optional<double> hex =
          own_unit == "h" && text.ends_with('h') ? std::nullopt : hex_amount(text))
    return hex;
  const std::size_t end = text.find_last_of("0123456789") + 1;
  const std::string_view suffix = trimmed(text.substr(end));
  // Any other unit than the row's would change the amount.
  if (!suffix.empty() && suffix != own_unit &&
      !(own_unit.empty() && is_among("v a w hz % s ms min h °c ℃ c kw kwh va var rpm bar", suffix)))
    return std::nullopt;
  const bool has_loose_sign = text.starts_with("- ") && end > 2;
  const std::string digits = plain_number(fmt::format("{}{}",
                                                      has_loose_sign          ? "-"
                                                      : text.starts_with('.') ? "0"
                                                                              : "",
                                                      text.substr(0, end).substr(has_loose_sign ? 2 : 0)),
                                          style);
  double number = 0;
  const auto [stop, error] = std::from_chars(digits.data(), digits.data() + digits.size(), number);
  return error == std::errc{} && stop == digits.data() + digits.size() && std::isfinite(number)
             ? std::optional{number}
             : std::nullopt;
}

std::optional<RangeCell> bounds_in(std::string_view text, NumberStyle style, std::string_view unit) {
  const auto amount = [&](std::string_view part) { return folded_amount(part, style, unit); };
  for (const std::string_view mark : {"±", "+/-", "+-"}) {
    if (const auto size = text.starts_with(mark) ? amount(text.substr(mark.size())) : std::nullopt)
      return RangeCell{{-*size, size}};
  }
  for (const std::string_view mark : {">=", "≥", "<=", "≤"}) {
    if (const auto bound = text.starts_with(mark) ? amount(text.substr(mark.size())) : std::nullopt)
      return mark == ">=" || mark == "≥" ? RangeCell{{bound, {}}} : RangeCell{{{}, bound}};
  }
  std::vector<std::string_view> marks{"...", "..", "~", "to", "bis", "à", "÷", "至", "до", " - ", "-"};
  if (text.size() > 2 && text.starts_with('[') && text.ends_with(']')) {
    text = text.substr(1, text.size() - 2);
    marks.insert(marks.end(), {";", ", "});
    if (style.comma != NumberStyle::Mark::decimal) marks.emplace_back(",");
  }
  for (const std::string_view start : {"from ", "от "})
    text.remove_prefix(text.starts_with(start) ? start.size() : 0);
  for (const std::string_view mark : marks) {
    const std::size_t at = text.find(mark, 1);
    if (at == nowhere) continue;
    const std::optional<double> low = amount(text.substr(0, at));
    const std::optional<double> high = low ? amount(text.substr(at + mark.size())) : std::nullopt;
    if (high) return RangeCell{{low, high}};
  }
  return std::nullopt;
}

std::optional<RangeCell> choices_in(std::string text, NumberStyle style, std::string_view unit) {
  // "0,5" may be one number.
  if (std::ranges::count(text, ',') == 1 && text.find(", ") == nowhere && text != "0,1") return std::nullopt;
  if (text.find_first_of(",;/|") == nowhere ||
      (text.find(',') != nowhere && text.find_first_of(";/|") != nowhere))
    return std::nullopt;
  std::ranges::replace_if(
      text, [](char letter) { return letter == ';' || letter == '/' || letter == '|'; }, ',');
  RangeCell cell;
  for (const std::string& item : split_list(text)) {
    const std::optional<double> value = folded_amount(item, style, unit);
    // Choices ascend, and the groups of 1,000,000 or a date do not.
    if (!value || (!cell.values.empty() && *value <= cell.values.back())) return std::nullopt;
    cell.values.push_back(*value);
  }
  return cell.values.size() > 1 ? std::optional{cell} : std::nullopt;
}

[[noreturn]] void refuse_amount(std::string_view text, std::string_view what) {
  throw InputError(
      fmt::format("{} is not a {}{}", in_quotes(text), what, number_hint(text.substr(0, longest_amount))));
}

}  // namespace

double amount_in(std::string_view text, NumberStyle style, std::string_view unit) {
  if (is_rounded_off(text))
    throw InputError(in_quotes(text) +
                     " has lost digits, because a spreadsheet wrote it in scientific notation");
  if (const auto amount =
          text.size() > longest_amount ? std::nullopt : folded_amount(folded(text), style, unit))
    return *amount;
  refuse_amount(text, "number");
}

ScaleCell scale_in(std::string_view text, NumberStyle style) {
  if (text.size() > longest_amount) refuse_amount(text, "scale");
  std::string plain = folded(text);
  std::erase(plain, ' ');
  const auto after = [&](std::string_view start, std::size_t cut = 0) {
    return plain.starts_with(start) && plain.size() > start.size() + cut
               ? folded_amount(plain.substr(start.size(), plain.size() - start.size() - cut), style, {})
               : std::nullopt;
  };
  if (const auto step = plain.ends_with(')') ? after("scale(", 1) : std::nullopt) return {*step, true};
  if (const auto power = after("10^")) return {std::pow(10.0, *power), *power < 0};
  for (const std::string_view start : {"/", "1/", "÷", "x/"}) {
    if (const auto divisor = after(start); divisor && *divisor != 0) return {1 / *divisor, true};
  }
  if (plain.ends_with('x')) plain.pop_back();
  for (const std::string_view start : {"", "x", "*", "×", "х"}) {
    if (const auto number = after(start)) return {*number, false};
  }
  refuse_amount(text, "scale");
}

UnitCell unit_in(std::string_view text, NumberStyle style) {
  UnitCell cell{one_line(text)};
  std::string_view rest = cell.unit;
  for (const std::string_view times : {"x", "×", "*"})
    rest = trimmed(rest.substr(rest.starts_with(times) ? times.size() : 0));
  const std::size_t end = std::min(rest.find_first_not_of("0123456789.,"), rest.size());
  const std::string_view name = trimmed(rest.substr(end));
  if (end > 0 && !name.starts_with('/') &&
      (name.empty() || static_cast<std::uint8_t>(name[0]) >= 'A' || name[0] == '%')) {
    const std::optional<double> step = folded_amount(rest.substr(0, end), style, {});
    if (step > 0.0) return {std::string{name}, step};
  }
  cell.has_unclear_scale = contains_any(cell.unit, "10 0.1 0,1 0.0 0,0");
  return cell;
}

RangeCell range_in(std::string_view text, NumberStyle style, std::string_view unit) {
  if (text.size() <= longest_amount) {
    const std::string plain = folded(text);
    if (const std::optional<RangeCell> bounds = bounds_in(plain, style, unit)) return *bounds;
    if (const std::optional<RangeCell> choices = choices_in(plain, style, unit)) return *choices;
  }
  refuse_amount(text, "range");
}

bool has_decimal_places(std::string_view text, NumberStyle style) {
  const char mark = style.comma == NumberStyle::Mark::decimal ? ',' : '.';
  for (std::size_t at = 1; at + 1 < text.size(); ++at) {
    if (text[at] == mark && is_digit(text[at - 1]) && is_digit(text[at + 1])) return true;
  }
  return false;
}

bool is_enumeration(std::string_view text) {
  if (text.starts_with('{')) return true;
  const std::string plain = folded(text.substr(0, 40));
  if (plain.empty() || (!is_digit(plain[0]) && plain[0] != '-' && !plain.starts_with("bit"))) return false;
  const std::size_t mark = plain.find_first_not_of("0123456789abcdefxhit ", 1);
  if (mark == nowhere) return false;
  const std::string_view label = trimmed(std::string_view{plain}.substr(mark + 1));
  return plain[mark] == '=' ||
         ((plain[mark] == ':' || plain[mark] == '-') && !label.empty() && !is_digit(label[0]) &&
          label[0] != '-' && label[0] != '+' && !hex_amount(label));
}

}  // namespace mbconform::importer
