#include "harness/schedule/plan.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "harness/input/text.hpp"

namespace mbconform {

void DevicePlan::declare_action_effects() {
  for (Case& test : cases) {
    for (const std::string& action : test.actions)
      test.effects |= rig_facts().effects_of_action(action).effects;
  }
}

std::vector<std::string> private_passwords(const BusPlan& bus) {
  std::vector<std::string> passwords;
  for (const DevicePlan& device : bus.devices) {
    for (const auto& entry : device.passwords) {
      const auto is_same = [&](const auto& factory) { return factory.second == entry.second; };
      if (std::ranges::none_of(device.profile.factory_passwords, is_same)) passwords.push_back(entry.second);
    }
  }
  return passwords;
}

std::size_t count_cases(const std::vector<BusPlan>& buses) {
  std::size_t count = 0;
  for (const BusPlan& bus : buses) {
    for (const DevicePlan& device : bus.devices) count += device.cases.size();
  }
  return count;
}

Effect effects_of(const Case& test, const DevicePlan& device, const LinkTraits& link) {
  const bool reaches_all =
      test.effects != Effect::read && is_broadcast(device.profile, link.framing(), device.units.own);
  return reaches_all ? test.effects | Effect::broadcast : test.effects;
}

std::optional<Skip> reason_to_skip(const Case& test, const DevicePlan& device, const LinkTraits& link,
                                   unsigned operations_made) {
  const bool is_ruled_out = !test.inapplicable.empty();
  if (std::string reason = unmet(test.needs, link); !reason.empty()) {
    const bool applies = !is_about_other_link(test.needs, link) &&
                         !(is_ruled_out && test.inapplicable_as == SkipCause::not_applicable);
    return Skip{applies ? SkipCause::link_unsuitable : SkipCause::not_applicable, std::move(reason)};
  }
  if (is_ruled_out) return Skip{test.inapplicable_as, test.inapplicable};
  const Effect effects = effects_of(test, device, link);
  if (includes(effects, Effect::broadcast) && device.has_neighbours)
    return Skip{SkipCause::other, "a broadcast would reach the other devices that the rig lists on this bus"};
  if (!includes(device.granted, effects))
    return Skip{SkipCause::not_permitted, "not permitted: needs --allow " + to_string(effects)};
  for (const std::string& action : test.actions) {
    if (!device.actions.contains(action))
      return Skip{SkipCause::rig_incomplete, fmt::format("the rig has no action '{}'", action)};
  }
  if (device.operation_budget && operations_made + test.operations > *device.operation_budget) {
    return Skip{SkipCause::rig_incomplete,
                fmt::format("needs {} breaker operations, but only {} are left of the rig's budget",
                            test.operations, *device.operation_budget - operations_made)};
  }
  return std::nullopt;
}

unsigned operations_allowed(const Case& test, const DevicePlan& device, unsigned operations_made) {
  const unsigned declared = std::max(test.operations, test.operations_up_to);
  return device.operation_budget ? std::min(declared, *device.operation_budget - operations_made) : declared;
}

std::size_t select_cases(std::vector<BusPlan>& buses, const Selection& selection) {
  std::size_t selected = 0;
  for (BusPlan& bus : buses) {
    for (DevicePlan& device : bus.devices) {
      device.planned_cases = device.cases.size();
      std::erase_if(device.cases, [&](const Case& test) {
        const auto matches = [&](const std::string& filter) { return matches_glob(filter, test.id); };
        if (!selection.filters.empty() && std::ranges::none_of(selection.filters, matches)) return true;
        if (selection.only && !selection.only->contains({device.name, test.id})) return true;
        // Dealt out in turn, so that the slow topics spread over the shards.
        return selected++ % selection.shard.count != selection.shard.index - 1;
      });
    }
    std::erase_if(bus.devices, [](const DevicePlan& device) { return device.cases.empty(); });
  }
  std::erase_if(buses, [](const BusPlan& bus) { return bus.devices.empty(); });
  return selected;
}

}  // namespace mbconform
