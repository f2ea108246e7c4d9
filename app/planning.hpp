#pragma once

#include "app/catalogue.hpp"
#include "harness/rig/rig.hpp"
#include "harness/schedule/plan.hpp"

// From a profile to its cases, and from a bus of a rig to its plan.

namespace mbconform::app {

/// Throws InputError if the profile has no harmless request with which to see that the device is alive.
void require_probe(const Profile& profile);
/// The cases of every suite that applies to the profile.
std::vector<Case> cases_of(const Catalogue& catalogue, const Profile& profile);
std::vector<UntestableRule> untestable_rules_of(const Catalogue& catalogue, const Profile& profile);

struct PlanOptions {
  /// From --allow. It narrows what a rig file allows, and grants where the rig file says nothing.
  std::optional<Effect> allowed;
  /// Its stop token also ends a rig action.
  PortAccess access;
  std::uint64_t seed = 1;
  /// Empty for cases_of.
  std::function<std::vector<Case>(const Profile&)> cases;
  /// From --max-writes. Of this and the rig's, the lower holds.
  std::optional<unsigned> most_writes;
};

/// The device with its cases and its undo, and with no action, password or permission.
DevicePlan plan_device(const Catalogue& catalogue, const DeviceSpec& spec, std::vector<Case> cases);
PreparedBus prepare_bus(const Catalogue& catalogue, const BusSpec& bus, const PlanOptions& options);
/// Opens nothing yet. A plan of a simulated bus is good for one run.
BusPlan plan_bus(const Catalogue& catalogue, const BusSpec& bus, const PlanOptions& options);

}  // namespace mbconform::app
