#include "suites/mapped/setting_storage.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "harness/api/modbus.hpp"
#include "suites/kit/spans.hpp"

namespace mbconform::mapped {
namespace {

/// The way in and the way out each round to 24 bits, and cutting off makes a whole step of any error.
double precision_at(double number) {
  return std::ceil(std::abs(number) * 0x1p-23);
}

std::string float_step(WireAddress first) {
  return fmt::format("the last digits of the settings from holding {}", first.value);
}

double number_at(const Item& item, Span span, const Values& words) {
  return number_in(*item.row, kit::values_at(item.span, span, words));
}

void set_number(const Item& item, Span span, Values& words, double number) {
  std::ranges::copy(words_for(*item.row, number), words.begin() + (item.span.first.value - span.first.value));
}

/// Tries the raw values around `wanted` until one reads back as it. The clean-up reports a miss.
void make_show(Device& device, const Item& item, double wanted) {
  // Cutting off goes towards zero, so the likeliest value is the next one away from it.
  std::vector<double> numbers;
  for (int distance = 1; distance <= precision_at(wanted); ++distance)
    numbers.insert(numbers.end(),
                   {wanted + std::copysign(distance, wanted), wanted - std::copysign(distance, wanted)});
  numbers.insert(numbers.begin() + (numbers.empty() ? 0 : 1), wanted);
  for (const double number : numbers) {
    if (!item.admits(number)) continue;
    const Bytes write = request::write(Function::write_registers, item.span, words_for(*item.row, number));
    if (!device.ask(write).is_served() || number_in(*item.row, device.read(item.span)) == wanted) return;
  }
}

}  // namespace

bool SettingStorage::may_read_as(const Register& row, double written, double found) const {
  return std::abs(found - written) <= (is_float(row) ? precision_at(written) : 0);
}

std::optional<double> SettingStorage::bound_behind(const Item& item, double found) const {
  if (item.admits(found) || !is_float(*item.row)) return std::nullopt;
  for (const double bound : item.values_at_bounds()) {
    if (may_read_as(*item.row, bound, found)) return bound;
  }
  return std::nullopt;
}

std::vector<Item> SettingStorage::floats_in(const Profile& profile, Span span) const {
  std::vector<Item> items;
  for (unsigned offset = 0; span.table == Table::holding && offset < span.count; ++offset) {
    const Register* row = profile.register_at(span.first + offset);
    if (row != nullptr && row->span.first == span.first + offset && kit::contains(span, row->span) &&
        is_float(*row))
      std::ranges::copy(items_of(*row), std::back_inserter(items));
  }
  return items;
}

void SettingStorage::keep_floats(Device& device, Span span, const Values& words) const {
  if (device.replays_release_0_1() || floats_in(device.profile(), span).empty()) return;
  Values data{span.first.value};
  data.insert(data.end(), words.begin(), words.end());
  device.journal().undo_later({float_step(span.first), std::move(data)});
}

Values SettingStorage::as_writable(const Profile& profile, Span span, Values words) const {
  for (const Item& item : floats_in(profile, span)) {
    if (const std::optional<double> bound = bound_behind(item, number_at(item, span, words)))
      set_number(item, span, words, *bound);
  }
  return words;
}

Values SettingStorage::as_read_back(const Profile& profile, Span span, Values written,
                                    const Values& found) const {
  for (const Item& item : floats_in(profile, span)) {
    const double number = number_at(item, span, found);
    if (may_read_as(*item.row, number_at(item, span, written), number))
      set_number(item, span, written, number);
  }
  return written;
}

bool SettingStorage::undo_step(Device& device, const UndoStep& step) const {
  if (step.data.size() < 2 || step.name != float_step(WireAddress{step.data.front()})) return false;
  const Values wanted{step.data.begin() + 1, step.data.end()};
  const Span span{Table::holding, WireAddress{step.data.front()}, static_cast<unsigned>(wanted.size())};
  if (span.end() > address_space) return false;
  const Values found = device.read(span);
  for (const Item& item : floats_in(device.profile(), span)) {
    if (const double number = number_at(item, span, wanted); number != number_at(item, span, found))
      make_show(device, item, number);
  }
  return true;
}

}  // namespace mbconform::mapped
