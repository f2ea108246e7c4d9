// Every setting: its default, its bounds, and the values just past them.

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "harness/api/modbus.hpp"
#include "harness/api/requirements.hpp"
#include "harness/api/text.hpp"
#include "suites/kit/findings.hpp"
#include "suites/kit/stops.hpp"
#include "suites/mapped/cases.hpp"
#include "suites/mapped/item_reads.hpp"
#include "suites/mapped/setting_area.hpp"

namespace mbconform::mapped {
namespace {

/// Runs of adjacent blocks of settings.
std::vector<Span> setting_spans(const Profile& profile) {
  std::vector<Span> spans;
  for (const Block& block : profile.blocks) {
    if (!block.settings) continue;
    if (!spans.empty() && spans.back().table == block.span.table &&
        spans.back().end() == block.span.first.value) {
      spans.back().count += block.span.count;
    } else {
      spans.push_back(block.span);
    }
  }
  return spans;
}

void judge_default(const Item& item, const kit::Snapshot& snapshot) {
  if (items_of(*item.row).empty()) {
    if (const Values found = snapshot.words(item.span); found != item.row->factory_value)
      fail(fmt::format("expected the default {}, got {}",
                       describe(item.span.table, item.row->factory_value.value()),
                       describe(item.span.table, found)));
  } else if (const double found = number_of(item, snapshot); found != item.factory_value().value_or(found)) {
    fail(fmt::format("expected the default {}, got {}", item.factory_value().value(), found));
  }
}

void add_defaults(Suite& suite, const FamilyDetails& details) {
  std::vector<Item> items;
  for (const Register* row : rows_in(suite.profile(), is_plainly_readable)) {
    if (!row->factory_value || row->access == RegisterAccess::write ||
        (details.is_own_row && details.is_own_row(*row)))
      continue;
    const std::vector<Item> numbers = items_of(*row);
    items.insert(items.end(), numbers.begin(), numbers.end());
    if (numbers.empty()) items.push_back({row, row->span});
  }
  if (items.empty()) return;
  suite.add("settings/defaults",
            details.rule("register map", "setting-default", "A new device holds the stated factory defaults"),
            [items](Device& device) {
              kit::require_factory_settings(device);
              const kit::Snapshot snapshot = read_items(device, items);
              kit::Findings findings;
              for (const Item& item : items)
                findings.check([&] { return item.describe(); }, [&] { judge_default(item, snapshot); });
              findings.conclude();
            });
}

/// One setting after the other, each put back before the next is touched.
void try_each(Device& device, const SettingStorage& storage, Span span, Function function,
              const std::vector<Item>& items, const std::function<void(SettingArea&, const Item&)>& test) {
  SettingArea area{device, span, storage};
  kit::Findings findings;
  bool has_tried = false;
  for (const Item& item : items) {
    if (!area.can_put_back(item)) continue;
    has_tried = true;
    findings.check([&] { return item.describe(); }, [&] { test(area, item); });
    area.put_back(function, item);
  }
  findings.conclude();
  if (!has_tried) skip("each of these settings holds a value that could not be restored after the test");
  if (!area.reactions().empty() && behaviours_of(device.profile()).out_of_range_codes.empty())
    device.note_reading("a value out of range", join({area.reactions().begin(), area.reactions().end()}));
}

void try_past_bounds(Device& device, const SettingStorage& storage, Span span, Function function,
                     const std::vector<Item>& items) {
  // Firmware has one way to compare for each type, and each write wears the device's memory.
  std::set<std::pair<DataType, bool>> tried_far_out;
  const Item* before = nullptr;
  bool has_led = false;
  try_each(device, storage, span, function, items, [&](SettingArea& area, const Item& item) {
    const Item* const neighbour = std::exchange(before, &item);
    std::vector<double> numbers = item.values_past_bounds();
    if (tried_far_out.emplace(item.row->type, item.row->range.min.value_or(0) > 0).second)
      std::ranges::copy(item.values_far_out(), std::back_inserter(numbers));
    for (const double number : numbers) area.expect_kept_out(function, item, number);

    // Some firmware checks only the first value of a request.
    if (has_led || neighbour == nullptr || neighbour->span.end() != item.span.first.value) return;
    const Span both = neighbour->span.part(0, neighbour->span.count + item.span.count);
    has_led =
        can_write(device.profile(), function, whole_groups(device.profile(), both, &Block::write_group));
    if (has_led) area.expect_kept_out(function, item, numbers.front(), neighbour->span.count);
  });
}

void add_bounds(Suite& suite, const FamilyDetails& details, Span span, Function function,
                std::vector<Item> items) {
  const Profile& profile = suite.profile();
  const SettingStorage storage = details.storage;
  std::erase_if(items, [&](const Item& item) {
    return !can_write(profile, function, whole_groups(profile, item.span, &Block::write_group)) ||
           item.values_at_bounds().empty() || (details.is_own_row && details.is_own_row(*item.row));
  });
  if (items.empty()) return;
  suite
      .add(fmt::format("settings/{}-at-bounds-{}", label_of(function), span.first.value),
           details.rule("register map", "setting-in-range",
                        "A setting accepts each bound of its range, reads back as written, and changes no "
                        "other setting"),
           [=](Device& device) {
             try_each(device, storage, span, function, items, [&](SettingArea& area, const Item& item) {
               for (const double number : item.values_at_bounds()) area.expect_taken(function, item, number);
             });
           })
      .effects(write_effects(profile, span));

  std::erase_if(items, [](const Item& item) { return item.values_past_bounds().empty(); });
  if (items.empty()) return;
  suite
      .add(fmt::format("settings/{}-past-bounds-{}", label_of(function), span.first.value),
           details.rule("register map", "setting-out-of-range",
                        behaviours_of(profile).out_of_range_codes.empty()
                            ? "A value outside a setting's range is not stored"
                            : "A value outside a setting's range is refused, and changes nothing"),
           [=](Device& device) { try_past_bounds(device, storage, span, function, items); })
      .effects(write_effects(profile, span));
}

}  // namespace

void add_setting_cases(Suite& suite, const FamilyDetails& details) {
  add_defaults(suite, details);
  for (const Span& span : setting_spans(suite.profile())) {
    const std::vector<Item> items = settings_within(suite.profile(), span);
    for (const Function function : plain_writes) add_bounds(suite, details, span, function, items);
  }
}

}  // namespace mbconform::mapped
