#pragma once

#include "harness/cli/program.hpp"
#include "harness/rig/rig.hpp"
#include "harness/runner/plan.hpp"

namespace mbconform::cli {

/// Before any run.
void add_family_suite(FamilySuite suite);

/// Throws InputError if the profile has no harmless request with which to see that the device is alive.
void require_probe(const Profile& profile);
/// The cases of every suite that applies to the profile.
std::vector<Case> cases_of(const Profile& profile);

std::vector<UntestableRule> untestable_rules_of(const Profile& profile);

struct PlanOptions {
  /// From --allow. It narrows what a rig file allows, and grants where the rig file is silent.
  std::optional<Effect> allowed;
  Duration lock_wait{};
  std::uint64_t seed = 1;
  std::function<std::vector<Case>(const Profile&)> cases = cases_of;
};

/// Opens nothing yet. A plan of a simulated bus is good for one run.
BusPlan plan_bus(const BusSpec& bus, const PlanOptions& options);

}  // namespace mbconform::cli
