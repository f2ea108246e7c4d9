#include "suites/scenario/variables.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "harness/api/modbus.hpp"
#include "harness/api/text.hpp"

namespace mbconform::scenario {

bool Location::holds_number() const {
  const bool is_one_word = row.type == DataType::bit || row.type == DataType::bits;
  return (is_number(row.type) || is_one_word) && row.span.count == size_of(row.type);
}

std::string describe_value(const Location& place, const Values& words) {
  return place.holds_number() ? fmt::format("{}", number_in(place.row, words))
                              : describe(place.row.span.table, words);
}

void Variables::capture(const std::string& name, const Location& place, const Values& words) {
  values_[name] = place.holds_number() ? Value{number_in(place.row, words), {}} : Value{0, words};
}

double Variables::number(const Operand& operand) const {
  return operand.number + (operand.variable.empty() ? 0 : values_.at(operand.variable).number);
}

Values Variables::words(const Operand& operand, const Location& place) const {
  if (operand.variable.empty()) return operand.words;
  if (!place.holds_number()) return values_.at(operand.variable).words;
  Values words = words_for(place.row, number(operand));
  if (place.row.type == DataType::bit) words.front() &= 1U;
  return words;
}

Bytes Variables::request(const Write& write) const {
  return request::write(write.function, write.place.row.span, words(write.value, write.place));
}

bool Variables::equals(const Operand& operand, const Expected& expected, const Location& place,
                       const Values& found) const {
  const Values wanted = words(operand, place);
  if (!place.holds_number() || (!expected.mask && wanted == found)) return wanted == found;
  const double one = number_in(place.row, wanted);
  const double other = number_in(place.row, found);
  return expected.mask ? ((std::llround(one) ^ std::llround(other)) & *expected.mask) == 0 : one == other;
}

bool Variables::accepts(const Expected& expected, const Location& place, const Values& found) const {
  const auto is_found = [&](const Operand& operand) { return equals(operand, expected, place, found); };
  if (!expected.values.empty() && std::ranges::none_of(expected.values, is_found)) return false;
  if (std::ranges::any_of(expected.other_than, is_found)) return false;
  // A bound such as 0.1 means the nearest value that the register can hold.
  const auto bound = [&](const Operand& operand) {
    return place.row.type == DataType::float32 ? static_cast<float>(number(operand)) : number(operand);
  };
  return (!expected.min || number_in(place.row, found) >= bound(*expected.min)) &&
         (!expected.max || number_in(place.row, found) <= bound(*expected.max));
}

std::string Variables::describe(const Expected& expected, const Location& place) const {
  const auto any_of = [&](const std::vector<Operand>& operands) {
    std::vector<std::string> texts;
    texts.reserve(operands.size());
    for (const Operand& operand : operands) texts.push_back(describe_value(place, words(operand, place)));
    return join(texts, " or ");
  };
  std::vector<std::string> parts;
  if (!expected.values.empty()) parts.push_back(any_of(expected.values));
  if (!expected.other_than.empty()) parts.push_back("other than " + any_of(expected.other_than));
  if (expected.mask) parts.back() += fmt::format(" with the mask 0x{:04X}", *expected.mask);
  if (expected.min) parts.push_back(fmt::format("at least {}", number(*expected.min)));
  if (expected.max) parts.push_back(fmt::format("at most {}", number(*expected.max)));
  return join(parts, " and ");
}

}  // namespace mbconform::scenario
