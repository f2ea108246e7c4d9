#include "suites/mapped/setting_area.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "harness/api/expect.hpp"
#include "harness/api/modbus.hpp"
#include "harness/api/profile.hpp"
#include "harness/api/refusal_codes.hpp"
#include "suites/kit/spans.hpp"

namespace mbconform::mapped {

SettingArea::SettingArea(Device& device, Span span)
    : device_(device),
      span_(whole_groups(device.profile(), whole_groups(device.profile(), span, &Block::write_group),
                         &Block::read_group)) {
  device.journal().preserve(span_);
  original_ = held_ = device.read(span_);
}

double SettingArea::original(const Item& item) const {
  return number_in(*item.row, kit::values_at(item.span, span_, original_));
}

bool SettingArea::can_put_back(const Item& item) const {
  if (item.admits(original(item))) return true;
  device_.note(fmt::format("{} was not tested: it holds {}, which is out of range and could not be restored",
                           item.describe(), original(item)));
  return false;
}

void SettingArea::set(Values& values, Span span, const Values& words) const {
  std::ranges::copy(words, values.begin() + (span.first.value - span_.first.value));
}

void SettingArea::write(Function function, const Item& item, double number, unsigned lead) {
  const Span span =
      whole_groups(device_.profile(), {item.span.table, item.span.first - lead, lead + item.span.count},
                   &Block::write_group);
  Values values = kit::values_at(span, span_, held_);
  std::ranges::copy(item.with_number(kit::values_at(item.span, span_, held_), number),
                    values.begin() + (item.span.first.value - span.first.value));
  last_write_ = device_.ask(request::write(function, span, values));
}

Span SettingArea::read_around(const Item& item) {
  const unsigned first = std::max<unsigned>(item.span.first.value, span_.first.value + 1U) - 1;
  const unsigned end = std::min(item.span.end() + 1, span_.end());
  const Span span =
      whole_groups(device_.profile(), {span_.table, WireAddress{first}, end - first}, &Block::read_group);
  set(held_, span, device_.read(span));
  return span;
}

void SettingArea::expect_taken(Function function, const Item& item, double number) {
  Values wanted = held_;
  set(wanted, item.span, item.with_number(kit::values_at(item.span, span_, held_), number));
  write(function, item, number, 0);
  const Span span = read_around(item);
  if (!last_write_.is_served()) expect(last_write_).missed(fmt::format("{} to be accepted", number));
  expect_stored(span, kit::values_at(span, span_, wanted), kit::values_at(span, span_, held_), last_write_);
}

void SettingArea::expect_kept_out(Function function, const Item& item, double number, unsigned lead) {
  const std::vector<ExceptionCode>& codes = behaviours_of(device_.profile()).out_of_range_codes;
  Values wanted = held_;
  write(function, item, number, lead);
  const Span span = read_around(item);
  if (last_write_.is_served() && codes.empty()) {
    const Values words = kit::values_at(item.span, span_, held_);
    if (const double found = number_in(*item.row, words); !item.admits(found))
      expect(last_write_)
          .missed(fmt::format("{} not to be stored, as the range is {}", number, item.describe_limits()),
                  fmt::format("{} when it was read back", found));
    reactions_.insert(words == kit::values_at(item.span, span_, wanted) ? "ignores" : "clamps");
    set(wanted, item.span, words);
  } else {
    expect(last_write_).refused_with(or_any_refusal(codes));
    reactions_.insert("refuses");
  }
  expect_stored(span, kit::values_at(span, span_, wanted), kit::values_at(span, span_, held_), last_write_);
}

bool SettingArea::is_taken(Function function, const Item& item, double number) {
  write(function, item, number, 0);
  read_around(item);
  return last_write_.is_served() && number_in(*item.row, kit::values_at(item.span, span_, held_)) == number;
}

void SettingArea::write_differences(const Values& wanted) {
  const Profile& profile = device_.profile();
  const Function function = write_functions(profile, span_.table).front();
  const unsigned group = group_at(profile, span_.table, span_.first, &Block::write_group);
  // Short of the limit, so that a device that gets the limit wrong fails only the case about it.
  const unsigned most = std::max(write_limit(profile, function) * 4 / 5 / 4 * 4 / group, 1U) * group;
  const auto differs = [&](unsigned offset) {
    const Span part = span_.part(offset, group);
    return offset + group <= span_.count &&
           kit::values_at(part, span_, wanted) != kit::values_at(part, span_, held_);
  };
  for (unsigned offset = 0; offset < span_.count; offset += group) {
    if (!differs(offset)) continue;
    unsigned count = group;
    while (count < most && differs(offset + count)) count += group;
    const Span part = span_.part(offset, count);
    const Values values = kit::values_at(part, span_, wanted);
    last_write_ = device_.ask(request::write(function, part, values));
    if (last_write_.is_served()) set(held_, part, values);
    offset += count - group;
  }
}

bool SettingArea::offer_all(const std::vector<std::pair<Item, double>>& numbers) {
  const Values before = held_;
  Values wanted = held_;
  for (const auto& [item, number] : numbers)
    set(wanted, item.span, item.with_number(kit::values_at(item.span, span_, wanted), number));
  write_differences(wanted);
  held_ = device_.read(span_);
  return held_ != before;
}

void SettingArea::put_all_back() {
  write_differences(original_);
  held_ = device_.read(span_);
}

void SettingArea::expect_undisturbed(const Exchange& cause) {
  expect_stored(span_, held_, device_.read(span_), cause);
}

void SettingArea::put_back(Function function, const Item& item) {
  const Span span = whole_groups(device_.profile(), item.span, &Block::write_group);
  const Values wanted = kit::values_at(span, span_, original_);
  // A miss is left to the clean-up, which tries every function and reads back.
  if (kit::values_at(span, span_, held_) != wanted &&
      device_.ask(request::write(function, span, wanted)).is_served())
    set(held_, span, wanted);
}

std::vector<Item> settings_within(const Profile& profile, Span span) {
  std::vector<Item> items;
  for (const Register* row : rows_in(profile, holds_settings)) {
    if (row->access == RegisterAccess::read_and_write && kit::contains(span, row->span))
      std::ranges::copy(items_of(*row), std::back_inserter(items));
  }
  std::ranges::stable_sort(items, {}, [](const Item& item) { return item.span.first; });
  return items;
}

std::optional<Function> function_for(const Profile& profile, const Item& item) {
  for (const Function function : plain_writes) {
    if (can_write(profile, function, whole_groups(profile, item.span, &Block::write_group))) return function;
  }
  return std::nullopt;
}

Effect write_effects(const Profile& profile, Span span) {
  Effect effects = Effect::write;
  for (const Block& block : profile.blocks) {
    if (block.span.table == span.table && block.span.first.value < span.end() &&
        span.first.value < block.span.end())
      effects |= block.write_effect;
  }
  return effects;
}

}  // namespace mbconform::mapped
