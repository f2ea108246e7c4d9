#include "suites/mapped/items.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <limits>

#include "harness/api/modbus.hpp"
#include "harness/api/profile.hpp"
#include "harness/api/text.hpp"
#include "suites/kit/spans.hpp"

namespace mbconform::mapped {
namespace {

/// Beyond this, a double no longer tells one whole number from the next.
constexpr double largest_exact = 0x1p53 - 1;

struct Extent {
  double lowest = 0;
  double highest = 0;
};

bool is_float(const Register& row) {
  return !row.bits && (row.type == DataType::float32 || row.type == DataType::float64);
}

/// What the row's registers can hold.
Extent extent_of(const Register& row) {
  if (row.bits) return {0, std::ldexp(1, static_cast<int>(row.bits->count)) - 1};
  switch (row.type) {
    case DataType::bit: return {0, 1};
    case DataType::int16:
    case DataType::sfixpt: return {-0x8000, 0x7FFF};
    case DataType::int32: return {-0x1p31, 0x1p31 - 1};
    case DataType::int32u: return {0, 0x1p32 - 1};
    case DataType::int64: return {-largest_exact, largest_exact};
    case DataType::int64u: return {0, largest_exact};
    case DataType::float32:
    case DataType::float64: return {std::numeric_limits<float>::lowest(), std::numeric_limits<float>::max()};
    default: return {0, 0xFFFF};
  }
}

/// The number as it comes back from the row's registers: 0.1 is not the same in 32 bits.
double as_stored(const Register& row, double number) {
  return is_float(row) ? number_in(row, words_for(row, number)) : number;
}

/// A map gives defaults and stand-ins as plain numbers, whatever the row's bits and byte order.
double plain_number(const Register& row, const Values& words) {
  return number_in({.type = row.type}, words);
}

/// To the next value that any firmware must tell from `number`.
double step_from(const Register& row, double number) {
  return is_float(row) ? std::max(std::abs(number) / 100, 0.01) : 1;
}

std::vector<double> those_that(std::vector<double> numbers, const Item& item, bool are_legal) {
  const Extent extent = extent_of(*item.row);
  std::vector<double> kept;
  for (double& number : numbers) {
    if (number < extent.lowest || number > extent.highest) continue;
    number = as_stored(*item.row, number);
    if (item.admits(number) == are_legal && !item.stands_for_no_value(number) &&
        std::ranges::count(kept, number) == 0)
      kept.push_back(number);
  }
  return kept;
}

}  // namespace

std::string Item::describe() const {
  return row->name.empty() ? mbconform::describe(span)
                           : fmt::format("{} ({})", mbconform::describe(span), row->name);
}

bool Item::has_limits() const {
  return row->range.min || row->range.max || !row->values.empty();
}

bool Item::admits(double number) const {
  const auto is_it = [&](double listed) { return as_stored(*row, listed) == number; };
  return (!row->range.min || number >= as_stored(*row, *row->range.min)) &&
         (!row->range.max || number <= as_stored(*row, *row->range.max)) &&
         (row->values.empty() || std::ranges::any_of(row->values, is_it));
}

bool Item::stands_for_no_value(double number) const {
  return std::ranges::any_of(row->not_applicable, [&](const Values& words) {
    const double stand_in = plain_number(*row, words);
    return stand_in == number || (std::isnan(stand_in) && std::isnan(number));
  });
}

std::string Item::describe_limits() const {
  const auto& [min, max] = row->range;
  if (!row->values.empty()) {
    std::vector<std::string> listed;
    listed.reserve(row->values.size());
    for (const double number : row->values) listed.push_back(fmt::format("{}", number));
    return "one of " + join(listed);
  }
  if (min && max) return fmt::format("{} to {}", *min, *max);
  return min ? fmt::format("at least {}", *min) : max ? fmt::format("at most {}", *max) : "any value";
}

std::optional<double> Item::factory_value() const {
  if (!row->factory_value || row->factory_value->size() != row->span.count) return std::nullopt;
  return plain_number(*row, kit::values_at(span, row->span, *row->factory_value));
}

std::vector<double> Item::values_at_bounds() const {
  std::vector<double> numbers = row->values;
  if (row->range.min) numbers.push_back(is_float(*row) ? *row->range.min : std::ceil(*row->range.min));
  if (row->range.max) numbers.push_back(is_float(*row) ? *row->range.max : std::floor(*row->range.max));
  if (extent_of(*row).highest == 1) numbers.insert(numbers.end(), {0, 1});
  return those_that(std::move(numbers), *this, true);
}

std::vector<double> Item::values_past_bounds() const {
  std::vector<double> numbers;
  for (const double bound : values_at_bounds())
    numbers.insert(numbers.end(), {bound - step_from(*row, bound), bound + step_from(*row, bound)});
  return those_that(std::move(numbers), *this, false);
}

std::vector<double> Item::values_far_out() const {
  const std::vector<double> legal = values_at_bounds();
  if (legal.empty() || is_float(*row)) return {};
  const Extent extent = extent_of(*row);
  return those_that({extent.lowest, extent.highest, legal.back() + (span.count == 1 ? 0x100 : 0x10000)},
                    *this, false);
}

std::vector<double> Item::values_near(double present) const {
  std::vector<double> numbers = values_at_bounds();
  if (numbers.empty()) return {};
  // A scaled setting may be kept no finer than in whole units.
  const double step = std::max(step_from(*row, present), is_float(*row) ? 0 : std::floor(row->scale));
  numbers.insert(numbers.begin(), {present + step, present - step, present});
  numbers = those_that(std::move(numbers), *this, true);
  numbers.resize(std::min<std::size_t>(numbers.size(), 2));
  return numbers;
}

Values Item::with_number(Values words, double number) const {
  Values fresh = words_for(*row, number);
  if (!row->bits) return fresh;
  const Values mask = words_for(*row, extent_of(*row).highest);
  for (std::size_t index = 0; index < words.size(); ++index)
    words[index] = static_cast<std::uint16_t>((words[index] & ~mask[index]) | fresh[index]);
  return words;
}

std::vector<const Register*> rows_in(const Profile& profile, bool (*accepts)(const Block&)) {
  const auto lies_in_blocks = [&](Span span) {
    for (unsigned address = span.first.value; address < span.end();) {
      const Block* block = profile.block_at(span.table, WireAddress{address});
      if (block == nullptr || !accepts(*block)) return false;
      address = block->span.end();
    }
    return true;
  };
  std::vector<const Register*> rows;
  for (const auto& module : profile.modules) {
    for (const Register& row : module->registers) {
      if (row.applies && row.type != DataType::reserved && row.access != RegisterAccess::none &&
          profile.supports(read_function(row.span.table)) && lies_in_blocks(row.span))
        rows.push_back(&row);
    }
  }
  return rows;
}

std::vector<Item> items_of(const Register& row) {
  std::vector<Item> items;
  if (!is_number(row.type) && row.type != DataType::bit && row.type != DataType::bits) return items;
  const unsigned size = size_of(row.type);
  for (unsigned offset = 0; offset < row.span.count; offset += size)
    items.push_back({&row, row.span.part(offset, size)});
  return items;
}

bool is_plainly_readable(const Block& block) {
  return block.readable && block.read_effect == Effect::read;
}

bool holds_settings(const Block& block) {
  return block.settings;
}

bool can_write(const Profile& profile, Function function, Span span) {
  const bool writes_coils = function == Function::write_coil || function == Function::write_coils;
  return profile.supports(function) && span.table == (writes_coils ? Table::coils : Table::holding) &&
         span.count <= write_limit(profile, function);
}

}  // namespace mbconform::mapped
