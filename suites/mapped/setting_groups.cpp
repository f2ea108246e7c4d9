// Setting groups: a write to one changes no other, and nor does a switch between them.

#include <fmt/core.h>

#include "harness/api/outcome.hpp"
#include "suites/kit/findings.hpp"
#include "suites/mapped/cases.hpp"
#include "suites/mapped/setting_area.hpp"

namespace mbconform::mapped {
namespace {

using SettingGroups = Behaviours::SettingGroups;

std::vector<SettingArea> areas_of(Device& device, const SettingStorage& storage,
                                  const SettingGroups& groups) {
  std::vector<SettingArea> areas;
  areas.reserve(groups.count);
  for (unsigned index = 0; index < groups.count; ++index)
    areas.emplace_back(device, groups.group(index), storage);
  return areas;
}

/// The first, a middle and the last setting of the first group: a wrong stride shows at the ends.
std::vector<Item> samples_of(const Profile& profile, const SettingGroups& groups) {
  std::vector<Item> items = settings_within(profile, groups.first);
  std::erase_if(items, [&](const Item& item) {
    return item.values_at_bounds().size() < 2 || !function_for(profile, item);
  });
  if (items.size() <= 3) return items;
  return {items.front(), items[items.size() / 2], items.back()};
}

void expect_others_undisturbed(std::vector<SettingArea>& areas, const SettingArea* written,
                               const Exchange& cause, const std::string& deed) {
  kit::Findings findings;
  for (std::size_t index = 0; index < areas.size(); ++index) {
    if (&areas[index] == written) continue;
    findings.check([&] { return fmt::format("{} changed group {} of {}", deed, index + 1, areas.size()); },
                   [&] { areas[index].expect_undisturbed(cause); });
  }
  findings.conclude();
}

/// The group that is in force, if the profile has a selector for groups of this number.
std::optional<unsigned> active_group(Device& device, const SettingGroups& groups) {
  for (const SettingGroups& any : behaviours_of(device.profile()).setting_groups) {
    if (any.selector && any.count == groups.count && (!groups.selector || any.selector == groups.selector))
      return device.read({Table::holding, *any.selector, 1}).front() - any.first_number;
  }
  return std::nullopt;
}

/// Changes every setting of a group at once. Returns false if the device takes none.
bool offer_other_values(const Profile& profile, SettingArea& area, Span group) {
  std::vector<std::pair<Item, double>> numbers;
  for (const Item& item : settings_within(profile, group)) {
    const double original = area.original(item);
    for (const double number : item.admits(original) ? item.values_near(original) : std::vector<double>{}) {
      if (number == original) continue;
      numbers.emplace_back(item, number);
      break;
    }
  }
  const std::vector<Function> functions = write_functions(profile, group.table);
  return !functions.empty() && write_limit(profile, functions.front()) > 1 && area.offer_all(numbers);
}

void write_each_group(Device& device, const SettingStorage& storage, const SettingGroups& groups,
                      const std::vector<Item>& samples) {
  const Profile& profile = device.profile();
  std::vector<SettingArea> areas = areas_of(device, storage, groups);
  std::optional<SettingArea> selector;
  if (groups.selector) selector.emplace(device, Span{Table::holding, *groups.selector, 1});
  const std::optional<unsigned> active =
      device.replays_release_0_1() ? std::nullopt : active_group(device, groups);
  const SettingArea* last_offered = nullptr;
  const auto expect_apart = [&](const SettingArea& area) {
    expect_others_undisturbed(areas, &area, area.last_write(),
                              fmt::format("a write to group {}", &area - areas.data() + 1));
    if (selector) selector->expect_undisturbed(area.last_write());
  };
  bool has_written = false;
  for (unsigned index = 0; index < groups.count; ++index) {
    SettingArea& area = areas[index];
    // Where another group held the new value already, the old one shows there once it is put back.
    if (last_offered != nullptr) area.expect_undisturbed(last_offered->last_write());
    // So many changes at once could trip the device, so the group in force gets only the samples.
    if (active && index != active && offer_other_values(profile, area, groups.group(index))) {
      expect_apart(area);
      area.put_all_back();
      last_offered = &area;
      has_written = true;
      continue;
    }
    std::vector<Item> items = samples;
    for (Item& item : items) item.span.first = item.span.first + index * groups.stride;
    std::erase_if(items,
                  [&](const Item& item) { return !area.can_put_back(item) || !function_for(profile, item); });
    // Two values, since another group may hold one of them already.
    for (std::size_t round = 0; round < 2 && !items.empty(); ++round) {
      for (const Item& item : items)
        area.expect_taken(function_for(profile, item).value(), item,
                          item.values_near(area.original(item)).at(round));
      expect_apart(area);
      has_written = true;
    }
    for (const Item& item : items) area.put_back(function_for(profile, item).value(), item);
  }
  if (last_offered == &areas.back()) expect_apart(areas.back());
  if (!has_written) skip("each of these settings holds a value that could not be restored after the test");
}

void select_each_group(Device& device, const SettingStorage& storage, const SettingGroups& groups,
                       const std::vector<Item>& samples) {
  const Register row{.span = {Table::holding, groups.selector.value(), 1},
                     .name = "the selector",
                     .range = {groups.first_number, groups.first_number + groups.count - 1}};
  const Item selector{&row, row.span};
  const std::optional<Function> function = function_for(device.profile(), selector);
  if (!function) not_applicable("no supported function writes the selector");
  SettingArea choice{device, row.span};
  if (!selector.admits(choice.original(selector)))
    fail(fmt::format("{}: expected {}, got {}", selector.describe(), selector.describe_limits(),
                     choice.original(selector)));

  // Groups that are all alike would hide a switch that copies one over another.
  std::vector<SettingArea> areas = areas_of(device, storage, groups);
  const auto active = static_cast<unsigned>(choice.original(selector)) - groups.first_number;
  for (Item item : samples) {
    SettingArea& idle = areas[(active + 1) % groups.count];
    item.span.first = item.span.first + (active + 1) % groups.count * groups.stride;
    const std::optional<Function> writer = function_for(device.profile(), item);
    if (writer && idle.can_put_back(item))
      idle.is_taken(*writer, item, item.values_near(idle.original(item)).front());
  }
  for (unsigned step = 1; step <= groups.count; ++step) {
    const unsigned number = groups.first_number + (active + step) % groups.count;
    choice.expect_taken(*function, selector, number);
    expect_others_undisturbed(areas, nullptr, choice.last_write(), fmt::format("selecting {}", number));
  }
  for (const double number : selector.values_past_bounds())
    choice.expect_kept_out(*function, selector, number);
}

}  // namespace

void add_setting_group_cases(Suite& suite, const FamilyDetails& details) {
  const Profile& profile = suite.profile();
  const SettingStorage storage = details.storage;
  for (const SettingGroups& groups : behaviours_of(profile).setting_groups) {
    Effect effects = Effect::write;
    for (unsigned index = 0; index < groups.count; ++index)
      effects |= write_effects(profile, groups.group(index));
    const std::vector<Item> samples = samples_of(profile, groups);
    suite
        .add(fmt::format("settings/{}-groups-apart", groups.name),
             details.rule("setting-groups", "groups-apart",
                          "A write to one setting group changes no other group, and selects none"),
             [=](Device& device) { write_each_group(device, storage, groups, samples); })
        .effects(effects)
        .only_if(!samples.empty(), "the register map gives no setting of the first group two legal values");
    if (!groups.selector) continue;
    suite
        .add(fmt::format("settings/{}-selector", groups.name),
             details.rule("setting-groups", "group-selector",
                          "The selector accepts only the numbers of the groups, and selecting a group "
                          "changes no group's settings"),
             [=](Device& device) { select_each_group(device, storage, groups, samples); })
        .effects(effects | write_effects(profile, {Table::holding, *groups.selector, 1}));
  }
}

}  // namespace mbconform::mapped
