#include "harness/cli/planning.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "harness/cli/simulation.hpp"
#include "harness/input/input_error.hpp"
#include "harness/rig/actions.hpp"
#include "harness/rig/real_bus.hpp"
#include "suites/common/suite.hpp"

namespace mbconform::cli {
namespace {

Effect granted_to(const DeviceSpec& device, const PlanOptions& options, bool simulated) {
  if (!device.allowed) return simulated ? Effect::all : options.allowed.value_or(Effect::read);
  return without(*device.allowed, without(Effect::all, options.allowed.value_or(Effect::all)));
}

}  // namespace

void require_probe(const Profile& profile) {
  if (!probes_of(profile).empty()) return;
  throw InputError(
      fmt::format("profile '{}' offers nothing to read: it needs a readable <block> with its read function, "
                  "or function 7, 11, 17 or 43",
                  profile.id));
}

std::vector<Case> cases_of(const Profile& profile) {
  require_probe(profile);
  std::vector<Case> cases = common::cases_for(profile);
  std::ranges::stable_sort(cases, {}, &Case::last);
  return cases;
}

BusPlan plan_bus(const BusSpec& bus, const PlanOptions& options) {
  BusPlan plan{.description = describe(bus.target)};
  std::shared_ptr<Simulation> simulation;
  if (std::holds_alternative<SimulatedTarget>(bus.target)) {
    simulation = std::make_shared<Simulation>(bus, options.seed);
    plan.open = [simulation] { return open_simulation(simulation); };
  } else {
    plan.open = [target = bus.target, wait = options.lock_wait] { return open_real_bus(target, wait); };
  }
  for (const DeviceSpec& spec : bus.devices) {
    DevicePlan device{.name = spec.name,
                      .profile = spec.profile,
                      .units = {spec.unit, bus.free_unit()},
                      .granted = granted_to(spec, options, simulation != nullptr),
                      .operation_budget = spec.operation_budget,
                      .has_neighbours = bus.devices.size() + bus.neighbours.size() > 1,
                      .simulated = simulation != nullptr,
                      .cases = options.cases(spec.profile)};
    if (simulation) device.actions = simulation->actions(plan.devices.size());
    for (const auto& [name, action] : spec.actions) {
      RigAction command = make_action(spec.name, name, action);
      // On a simulated bus the command can be tried out, and the device still has to feel the action.
      RigAction& slot = device.actions[name];
      slot = [command = std::move(command), simulated = slot] {
        command();
        if (simulated) simulated();
      };
    }
    for (const auto& [name, source] : spec.passwords) device.passwords[name] = read_password(source);
    plan.devices.push_back(std::move(device));
  }
  return plan;
}

}  // namespace mbconform::cli
