#include "harness/profile/data_type.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <charconv>
#include <cmath>

#include "harness/input/input_error.hpp"
#include "harness/input/spreadsheet_number.hpp"
#include "harness/input/text.hpp"
#include "harness/modbus/bytes.hpp"

namespace mbconform {
namespace {

struct TypeInfo {
  std::string_view name;
  unsigned size;
};

/// In the order of DataType.
constexpr TypeInfo types[] = {{"int16u", 1},  {"int16", 1},        {"int32u", 2},   {"int32", 2},
                              {"int64u", 4},  {"int64", 4},        {"sfixpt", 1},   {"float32", 2},
                              {"float64", 4}, {"octet_string", 1}, {"mod10000", 1}, {"date", 3},
                              {"xdate", 4},   {"datetime", 4},     {"ulp_date", 3}, {"bits", 1},
                              {"record", 1},  {"reserved", 1},     {"bit", 1}};

bool is_hex(std::string_view text) {
  return text.starts_with("0x") || text.starts_with("0X");
}

Values words_of(std::uint64_t bits, unsigned count) {
  Values words;
  while (count-- > 0) words.push_back(low_word(bits >> (16 * count)));
  return words;
}

Values parse_item(DataType type, std::string_view text) {
  const double amount = parse_amount(text);
  // In hex, a float is its bit pattern: that is how manuals print the special values.
  if (type == DataType::float32 && !is_hex(text))
    return words_of(std::bit_cast<std::uint32_t>(static_cast<float>(amount)), 2);
  if (type == DataType::float64) return words_of(std::bit_cast<std::uint64_t>(amount), 4);
  const unsigned size = is_number(type) ? size_of(type) : 1;
  const double limit = std::ldexp(1, static_cast<int>(std::min(16 * size, 62U)));
  if (amount != std::floor(amount) || amount >= limit || amount < -limit / 2)
    throw InputError(fmt::format("'{}' does not fit its type", text));
  return words_of(static_cast<std::uint64_t>(static_cast<std::int64_t>(amount)), size);
}

}  // namespace

unsigned size_of(DataType type) {
  return types[static_cast<std::size_t>(type)].size;
}

bool is_number(DataType type) {
  return type <= DataType::float64;
}

DataType parse_data_type(std::string_view name) {
  const auto* const found = std::ranges::find(types, lower_case(name), &TypeInfo::name);
  if (found != std::end(types)) return static_cast<DataType>(found - std::begin(types));
  std::vector<std::string> names;
  for (const TypeInfo& type : types) names.emplace_back(type.name);
  throw InputError(fmt::format("unknown type '{}'; {}", name, suggest(name, names)));
}

double parse_amount(std::string_view text) {
  if (is_hex(text)) return parse_number(text, 0, 0xFFFFFFFF);
  double amount = 0;
  const auto [end, error] = std::from_chars(text.begin(), text.end(), amount);
  if (error != std::errc{} || end != text.end() || !std::isfinite(amount))
    throw InputError(fmt::format("'{}' is not a number such as 12, -0.5 or 0x1F{}", text, number_hint(text)));
  return amount;
}

Values parse_value(DataType type, unsigned count, std::string_view text) {
  Values words;
  if (type == DataType::octet_string && !is_hex(text)) {
    Bytes bytes(text.begin(), text.end());
    bytes.resize(std::max<std::size_t>(bytes.size() + bytes.size() % 2, count * 2));
    for (std::size_t offset = 0; offset < bytes.size(); offset += 2) words.push_back(word_at(bytes, offset));
  } else if (type == DataType::mod10000 && split_list(text).size() == 1) {
    constexpr long long base = 10000;
    for (auto rest = static_cast<long long>(parse_amount(text)); rest != 0 || words.size() < count;
         rest /= base)
      words.push_back(static_cast<std::uint16_t>(rest % base));
  } else {
    for (const std::string& item : split_list(text))
      std::ranges::copy(parse_item(type, item), std::back_inserter(words));
    // One item stands for all of an array.
    for (const std::size_t size = words.size(); size > 0 && count % size == 0 && words.size() < count;)
      words.push_back(words[words.size() - size]);
  }
  if (words.size() != count)
    throw InputError(fmt::format("'{}' fills {} registers, but must fill {}", text, words.size(), count));
  return words;
}

}  // namespace mbconform
