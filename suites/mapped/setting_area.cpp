#include "suites/mapped/setting_area.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "harness/api/expect.hpp"
#include "harness/api/modbus.hpp"
#include "harness/api/profile.hpp"
#include "harness/api/refusal_codes.hpp"
#include "suites/kit/spans.hpp"

namespace mbconform::mapped {

SettingArea::SettingArea(Device& device, Span span, SettingStorage storage)
    : device_(device),
      span_(whole_groups(device.profile(), whole_groups(device.profile(), span, &Block::write_group),
                         &Block::read_group)),
      storage_(storage) {
  if (device.replays_release_0_1() || !behaviours_of(device.profile()).unlocks.empty())
    device.journal().preserve(span_);
  original_ = held_ = device.read(span_);
  // Directly after the read, the journal needs no read of its own, unless it has to unlock first.
  device.journal().preserve(span_);
  storage_.keep_floats(device, span_, original_);
}

double SettingArea::held(const Item& item) const {
  return number_in(*item.row, kit::values_at(item.span, span_, held_));
}

void SettingArea::note_once(std::string_view question, std::string_view answer) {
  if (noted_.insert(fmt::format("{}: {}", question, answer)).second) device_.note_reading(question, answer);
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
  Values values = storage_.as_writable(device_.profile(), span, kit::values_at(span, span_, held_));
  std::ranges::copy(item.with_number(kit::values_at(item.span, span_, held_), number),
                    values.begin() + (item.span.first.value - span.first.value));
  last_write_ = send(function, span, values);
}

Exchange SettingArea::send(Function function, Span span, const Values& values) {
  Exchange exchange = device_.ask(request::write(function, span, values));
  if (!exchange.is_served()) return exchange;
  for (const Item& item : storage_.floats_in(device_.profile(), span)) unread_floats_.insert(item.span.first);
  return exchange;
}

void SettingArea::read(Span span, Values& wanted) {
  set(held_, span, device_.read(span));
  if (unread_floats_.empty()) return;
  for (const Item& item : storage_.floats_in(device_.profile(), span)) {
    const double number = number_in(*item.row, kit::values_at(item.span, span_, wanted));
    if (unread_floats_.erase(item.span.first) == 0 || held(item) == number ||
        !storage_.may_read_as(*item.row, number, held(item)))
      continue;
    set(wanted, item.span, kit::values_at(item.span, span_, held_));
    note_once(float_question, float_answer);
  }
}

Span SettingArea::read_around(const Item& item, Values& wanted) {
  const unsigned first = std::max<unsigned>(item.span.first.value, span_.first.value + 1U) - 1;
  const unsigned end = std::min(item.span.end() + 1, span_.end());
  const Span span =
      whole_groups(device_.profile(), {span_.table, WireAddress{first}, end - first}, &Block::read_group);
  read(span, wanted);
  return span;
}

bool SettingArea::has_declined_flags(const Item& item, double number) {
  if (!storage_.is_flags(*item.row)) return false;
  const auto flags_of = [&](double raw_value) { return static_cast<unsigned>(raw_value / item.row->scale); };
  const unsigned doubtful = flags_of(number) & ~flags_of(original(item));
  if (doubtful == 0 || held(item) == number) return false;
  if (!last_write_.is_served()) {
    expect(last_write_).refused_with(any_refusal());
  } else if (held(item) != flags_of(held(item)) * item.row->scale ||
             (flags_of(held(item)) | doubtful) != flags_of(number)) {
    return false;
  }
  note_once("flags that may have no meaning", last_write_.is_served() ? "are dropped" : "are refused");
  return true;
}

bool SettingArea::shows_bound(Function function, const Item& item) {
  const double found = held(item);
  const std::optional<double> bound = storage_.bound_behind(item, found);
  // The value may as well have been stored unchecked. Then the bound itself reads back otherwise.
  return bound && send(function, item.span, words_for(*item.row, *bound)).is_served() &&
         number_in(*item.row, device_.read(item.span)) == found;
}

void SettingArea::expect_taken(Function function, const Item& item, double number) {
  Values wanted = held_;
  const Values before = kit::values_at(item.span, span_, held_);
  set(wanted, item.span, item.with_number(before, number));
  write(function, item, number, 0);
  const Span span = read_around(item, wanted);
  if (has_declined_flags(item, number)) {
    set(wanted, item.span, last_write_.is_served() ? kit::values_at(item.span, span_, held_) : before);
  } else if (!last_write_.is_served()) {
    expect(last_write_).missed(fmt::format("{} to be accepted", number));
  }
  expect_stored(span, kit::values_at(span, span_, wanted), kit::values_at(span, span_, held_), last_write_);
}

void SettingArea::expect_kept_out(Function function, const Item& item, double number, unsigned lead) {
  const std::vector<ExceptionCode>& codes = behaviours_of(device_.profile()).out_of_range_codes;
  Values wanted = held_;
  write(function, item, number, lead);
  const Span span = read_around(item, wanted);
  if (last_write_.is_served() && codes.empty()) {
    const Values words = kit::values_at(item.span, span_, held_);
    if (const double found = held(item); !item.admits(found) && !shows_bound(function, item))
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
  Values wanted = held_;
  read_around(item, wanted);
  return last_write_.is_served() && storage_.may_read_as(*item.row, number, held(item));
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
    last_write_ = send(function, part, values);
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
  read(span_, wanted);
  return held_ != before;
}

void SettingArea::put_all_back() {
  write_differences(original_);
  Values wanted = original_;
  read(span_, wanted);
}

void SettingArea::expect_undisturbed(const Exchange& cause) {
  Values wanted = held_;
  read(span_, wanted);
  expect_stored(span_, wanted, std::exchange(held_, wanted), cause);
}

void SettingArea::put_back(Function function, const Item& item) {
  const Span span = whole_groups(device_.profile(), item.span, &Block::write_group);
  const Values wanted = kit::values_at(span, span_, original_);
  // A miss is left to the clean-up, which tries every function and reads back.
  if (kit::values_at(span, span_, held_) != wanted && send(function, span, wanted).is_served())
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
