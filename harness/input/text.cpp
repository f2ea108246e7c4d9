#include "harness/input/text.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <numeric>

#include "harness/input/input_error.hpp"
#include "harness/input/spreadsheet_number.hpp"

namespace mbconform {
namespace {

constexpr std::string_view spaces[] = {" ",      "\t",     "\r",     "\n",     "\u00A0",
                                       "\u2009", "\u202F", "\u3000", "\u200B", "\uFEFF"};

constexpr std::pair<std::string_view, std::string_view> typography[] = {
    {"\u00A0", " "}, {"\u2009", " "},  {"\u202F", " "},  {"\u3000", " "},  {"\u200B", ""},    {"\uFEFF", ""},
    {"\u2011", "-"}, {"\u2013", "-"},  {"\u2014", "-"},  {"\u2212", "-"},  {"\uFF0D", "-"},   {"\u2018", "'"},
    {"\u2019", "'"}, {"\u201C", "\""}, {"\u201D", "\""}, {"\u201E", "\""}, {"\u2026", "..."}, {"\uFF5E", "~"},
    {"\uFF08", "("}, {"\uFF09", ")"},  {"\uFF0C", ","},  {"\uFF1A", ":"},  {"\uFF0F", "/"}};

/// The length of the space that starts `text`; 0 if there is none.
std::size_t leading_space(std::string_view text) {
  if (text.empty() || (text[0] > ' ' && text[0] <= '~')) return 0;
  const auto* const found =
      std::ranges::find_if(spaces, [&](std::string_view space) { return text.starts_with(space); });
  return found == std::end(spaces) ? 0 : found->size();
}

std::size_t trailing_space(std::string_view text) {
  if (text.empty() || (text.back() > ' ' && text.back() <= '~')) return 0;
  const auto* const found =
      std::ranges::find_if(spaces, [&](std::string_view space) { return text.ends_with(space); });
  return found == std::end(spaces) ? 0 : found->size();
}

std::size_t edit_distance(std::string_view from, std::string_view to) {
  std::vector<std::size_t> row(to.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : from) {
    std::size_t diagonal = row[0]++;
    for (std::size_t column = 1; column < row.size(); ++column) {
      const std::size_t replaced = diagonal + (letter == to[column - 1] ? 0 : 1);
      diagonal = row[column];
      row[column] = std::min({replaced, row[column] + 1, row[column - 1] + 1});
    }
  }
  return row.back();
}

}  // namespace

std::string_view trimmed(std::string_view text) {
  while (const std::size_t size = leading_space(text)) text.remove_prefix(size);
  while (const std::size_t size = trailing_space(text)) text.remove_suffix(size);
  return text;
}

std::string plain_punctuation(std::string_view text) {
  std::string plain;
  while (!text.empty()) {
    const auto* const found = static_cast<unsigned char>(text[0]) < 0xC2
                                  ? std::end(typography)
                                  : std::ranges::find_if(typography, [&](const auto& entry) {
                                      return text.starts_with(entry.first);
                                    });
    plain += found == std::end(typography) ? text.substr(0, 1) : found->second;
    text.remove_prefix(found == std::end(typography) ? 1 : found->first.size());
  }
  return plain;
}

std::string lower_case(std::string_view text) {
  std::string lower{text};
  for (char& letter : lower) {
    if (letter >= 'A' && letter <= 'Z') letter = static_cast<char>(letter - 'A' + 'a');
  }
  return lower;
}

std::vector<std::string> split_list(std::string_view text) {
  std::vector<std::string> items;
  while (!text.empty()) {
    std::size_t length = 0;
    while (length < text.size() && text[length] != ',' && leading_space(text.substr(length)) == 0) ++length;
    if (length > 0) items.emplace_back(text.substr(0, length));
    text.remove_prefix(length);
    text.remove_prefix(text.starts_with(',') ? 1 : leading_space(text));
  }
  return items;
}

std::string join(const std::vector<std::string>& items, std::string_view separator) {
  std::string text;
  for (const std::string& item : items) {
    if (&item != &items.front()) text += separator;
    text += item;
  }
  return text;
}

std::string suggest(std::string_view word, const std::vector<std::string>& known) {
  if (known.empty()) return "there are none";
  const std::string lower = lower_case(word);
  const auto distance = [&](const std::string& candidate) { return edit_distance(lower, candidate); };
  const std::string& nearest = *std::ranges::min_element(known, {}, distance);
  if (distance(nearest) <= 2) return fmt::format("did you mean '{}'?", nearest);
  constexpr std::size_t longest_list = 40;
  constexpr std::size_t sample = 10;
  if (known.size() <= longest_list) return "known: " + join(known);
  std::vector<std::string> some = known;
  std::ranges::stable_partition(
      some, [&](const std::string& name) { return name.find(lower) != std::string::npos; });
  some.resize(sample);
  return fmt::format("known: {}, and {} more", join(some), known.size() - some.size());
}

unsigned parse_number(std::string_view text, unsigned lowest, unsigned highest) {
  const std::string_view whole = trimmed(text);
  const bool hex = whole.starts_with("0x") || whole.starts_with("0X");
  const std::string_view digits = whole.substr(hex ? 2 : 0);
  unsigned value = 0;
  const auto [end, error] = std::from_chars(digits.begin(), digits.end(), value, hex ? 16 : 10);
  if (error != std::errc{} || end != digits.end() || value < lowest || value > highest) {
    throw InputError(
        fmt::format("'{}' is not a whole number from {} to {}{}", text, lowest, highest, number_hint(whole)));
  }
  return value;
}

std::chrono::nanoseconds parse_duration(std::string_view text) {
  struct Unit {
    std::string_view name;
    double nanoseconds;
  };
  constexpr Unit units[] = {{"us", 1e3}, {"ms", 1e6}, {"s", 1e9}, {"min", 60e9}, {"h", 3600e9}};
  constexpr double longest = 1000 * 3600e9;

  const std::string_view whole = trimmed(text);
  double amount = 0;
  const auto [end, error] = std::from_chars(whole.begin(), whole.end(), amount, std::chars_format::fixed);
  const std::string name = lower_case(trimmed({end, whole.end()}));
  for (const Unit& unit : units) {
    const double length = amount * unit.nanoseconds;
    if (error == std::errc{} && name == unit.name && length >= 0 && length <= longest) {
      return std::chrono::nanoseconds{std::llround(length)};
    }
  }
  throw InputError(
      fmt::format("'{}' is not a duration such as 750us, 1.5ms, 2s or 5min{}", text,
                  whole.find(',') == std::string_view::npos ? "" : "; the decimal mark is a point"));
}

bool parse_bool(std::string_view text) {
  const std::string word = lower_case(trimmed(text));
  if (word == "true" || word == "1") return true;
  if (word == "false" || word == "0") return false;
  throw InputError(fmt::format("'{}' is neither true nor false", text));
}

std::string format_duration(std::chrono::nanoseconds duration) {
  const double seconds = std::chrono::duration<double>(duration).count();
  const double size = std::abs(seconds);
  if (size >= 120) return fmt::format("{} min {} s", std::lround(seconds) / 60, std::lround(size) % 60);
  if (size >= 0.9995) return fmt::format("{:.3g} s", seconds);
  if (size >= 0.0009995 || size == 0) return fmt::format("{:.3g} ms", seconds * 1e3);
  return fmt::format("{:.3g} us", seconds * 1e6);
}

}  // namespace mbconform
