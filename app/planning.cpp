#include "app/planning.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "harness/input/input_error.hpp"
#include "harness/platform/system.hpp"
#include "harness/profile/behaviours.hpp"
#include "harness/rig/actions.hpp"
#include "harness/sim/bench/bench_conditions.hpp"
#include "suites/common/suite.hpp"
#include "suites/scenario/clean_up.hpp"
#include "suites/scenario/suite.hpp"

namespace mbconform::app {
namespace {

/// A simulated device takes any password where the profile has no factory password.
constexpr std::string_view password_of_simulator = "71";

/// The rig's, else those in MBCONFORM_PASSWORD_<USER>, else the factory's, which a simulated device always
/// has.
std::map<std::string, std::string> passwords_of(const DeviceSpec& device, bool simulated) {
  std::map<std::string, std::string> passwords = device.profile.factory_passwords;
  const std::vector<const Trigger*> triggers = behaviours_of(device.profile).with_passwords();
  std::set<std::string> names;
  for (const auto& entry : passwords) names.insert(entry.first);
  for (const Trigger* trigger : triggers) names.insert(trigger->password);
  for (const std::string& name : names) {
    if (simulated) {
      passwords.try_emplace(name, password_of_simulator);
    } else if (const std::optional<std::string> given = environment_variable(password_variable(name))) {
      passwords[name] = *given;
    }
  }
  for (const auto& [name, source] : device.passwords) passwords[name] = read_password(source);
  // A password that does not fit its registers is an error before anything is sent.
  for (const Trigger* trigger : triggers) {
    if (passwords.contains(trigger->password)) trigger->values_for(passwords[trigger->password]);
  }
  return passwords;
}

Effect granted_to(const DeviceSpec& device, const PlanOptions& options, bool simulated) {
  if (!device.allowed) return simulated ? Effect::all : options.allowed.value_or(Effect::read);
  return without(*device.allowed, without(Effect::all, options.allowed.value_or(Effect::all)));
}

void add_rig_actions(const DeviceSpec& spec, const StopToken& stop, DevicePlan& plan) {
  for (const auto& entry : spec.actions) {
    // On a simulated bus the command can be tried out, and the device must still react to the action.
    RigAction& slot = plan.actions[entry.first];
    slot = [device = spec.name, entry, stop, simulated = slot] {
      perform_action(device, entry.first, entry.second, stop);
      if (simulated) simulated();
    };
    if (entry.second.effects) plan.stated_effects[entry.first] = *entry.second.effects;
  }
  plan.declare_action_effects();
}

}  // namespace

void require_probe(const Profile& profile) {
  if (!probes_of(profile).empty()) return;
  throw InputError(fmt::format(
      "profile '{}' has nothing that mbconform can read. Add a readable <block> with its read function, "
      "or function 7, 11, 17 or 43",
      profile.id));
}

std::vector<Case> cases_of(const Catalogue& catalogue, const Profile& profile) {
  require_probe(profile);
  std::vector<Case> cases = common::cases_for(profile);
  std::ranges::move(catalogue.family_of(profile).cases_for(profile), std::back_inserter(cases));
  scenario::add_cases(profile, cases);
  std::ranges::stable_sort(cases, {}, &Case::last);
  return cases;
}

std::vector<UntestableRule> untestable_rules_of(const Catalogue& catalogue, const Profile& profile) {
  std::vector<UntestableRule> rules = common::untestable_rules();
  if (const auto& of_family = catalogue.family_of(profile).untestable_rules)
    std::ranges::move(of_family(), std::back_inserter(rules));
  return rules;
}

DevicePlan plan_device(const Catalogue& catalogue, const DeviceSpec& spec, std::vector<Case> cases) {
  return {.name = spec.name,
          .profile = spec.profile,
          .units = {spec.unit},
          .cases = std::move(cases),
          .undo =
              [of_family = catalogue.family_of(spec.profile).undo](Device& device, const UndoStep& step) {
                if (scenario::undo_clean_up(device, step)) return;
                if (!of_family) rig_error("the profile's family does not know this step");
                of_family(device, step);
              },
          .state_sources = catalogue.family_of(spec.profile).state_sources,
          .bench_checks = catalogue.family_of(spec.profile).bench_checks,
          .fitted_modules = spec.fitted_modules};
}

PreparedBus prepare_bus(const Catalogue& catalogue, const BusSpec& bus, const PlanOptions& options) {
  return bus.target->prepare(bus, {options.access, options.seed,
                                   [&](const Profile& profile) { return catalogue.simulator_of(profile); }});
}

BusPlan plan_bus(const Catalogue& catalogue, const BusSpec& bus, const PlanOptions& options) {
  PreparedBus prepared = prepare_bus(catalogue, bus, options);
  prepared.actions.resize(bus.devices.size());
  const bool simulated = bus.target->is_simulated();
  BusPlan plan{bus.target->describe(), std::move(prepared.open)};
  for (const DeviceSpec& spec : bus.devices) {
    DevicePlan device = plan_device(
        catalogue, spec, options.cases ? options.cases(spec.profile) : cases_of(catalogue, spec.profile));
    device.units.unused = bus.free_unit();
    device.granted = granted_to(spec, options, simulated);
    device.operation_budget = spec.operation_budget;
    device.most_writes = spec.most_writes && options.most_writes
                             ? std::min(spec.most_writes, options.most_writes)
                         : spec.most_writes ? spec.most_writes
                                            : options.most_writes;
    device.has_neighbours = bus.devices.size() + bus.neighbours.size() > 1;
    device.other_units = bus.units();
    for (const UnitId own : spec.profile.addresses(spec.unit)) std::erase(device.other_units, own);
    device.simulated = simulated;
    device.factory_fresh = spec.factory_fresh ||
                           (simulated && !sim::BenchConditions::parse(spec.conditions).changes_passwords());
    device.actions = std::move(prepared.actions[plan.devices.size()]);
    add_rig_actions(spec, options.access.stop, device);
    device.passwords = passwords_of(spec, simulated);
    plan.devices.push_back(std::move(device));
  }
  return plan;
}

}  // namespace mbconform::app
