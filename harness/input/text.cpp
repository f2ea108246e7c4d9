#include "harness/input/text.hpp"

#include <fmt/core.h>
#include <fnmatch.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <numeric>

#include "harness/input/input_error.hpp"

namespace mbconform {
namespace {

constexpr std::string_view white_space = " \t\r\n";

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
  const std::size_t first = text.find_first_not_of(white_space);
  if (first == std::string_view::npos) return {};
  return text.substr(first, text.find_last_not_of(white_space) - first + 1);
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
    const std::size_t length = std::min(text.find_first_of(" \t\r\n,"), text.size());
    if (length > 0) items.emplace_back(text.substr(0, length));
    text.remove_prefix(std::min(length + 1, text.size()));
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

bool matches_glob(std::string_view pattern, std::string_view text) {
  return ::fnmatch(std::string{pattern}.c_str(), std::string{text}.c_str(), 0) == 0;
}

std::string suggest(std::string_view word, const std::vector<std::string>& known) {
  if (known.empty()) return "there are none";
  const std::string lower = lower_case(word);
  const auto distance = [&](const std::string& candidate) { return edit_distance(lower, candidate); };
  const std::string& nearest = *std::ranges::min_element(known, {}, distance);
  if (distance(nearest) <= 2) return fmt::format("did you mean '{}'?", nearest);
  return "known: " + join(known);
}

unsigned parse_number(std::string_view text, unsigned lowest, unsigned highest) {
  const std::string_view whole = trimmed(text);
  const bool hex = whole.starts_with("0x") || whole.starts_with("0X");
  const std::string_view digits = whole.substr(hex ? 2 : 0);
  unsigned value = 0;
  const auto [end, error] = std::from_chars(digits.begin(), digits.end(), value, hex ? 16 : 10);
  if (error != std::errc{} || end != digits.end() || value < lowest || value > highest) {
    throw InputError(fmt::format("'{}' is not a whole number from {} to {}", text, lowest, highest));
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
  throw InputError(fmt::format("'{}' is not a duration such as 750us, 1.5ms, 2s or 5min", text));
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
