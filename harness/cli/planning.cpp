#include "harness/cli/planning.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>
#include <cstdlib>

#include "harness/cli/simulation.hpp"
#include "harness/input/input_error.hpp"
#include "harness/rig/actions.hpp"
#include "harness/rig/real_bus.hpp"
#include "harness/runner/request_sizes.hpp"
#include "suites/common/suite.hpp"
#include "suites/dcr150/suite.hpp"
#include "suites/mapped/suite.hpp"
#include "suites/mb3/suite.hpp"
#include "suites/micrologic_com/suite.hpp"
#include "suites/pact/suite.hpp"
#include "suites/scenario/clean_up.hpp"
#include "suites/scenario/suite.hpp"

namespace mbconform::cli {
namespace {

std::vector<FamilySuite>& family_suites() {
  static std::vector<FamilySuite> suites{
      {"", mapped::cases_for, mapped::undo, mapped::untestable_rules},
      {"pact", pact::cases_for, pact::undo, pact::untestable_rules},
      {"mb3", mb3::cases_for, mb3::undo, mb3::untestable_rules},
      {"dcr150", dcr150::cases_for, dcr150::undo, dcr150::untestable_rules},
      {"micrologic-com", micrologic_com::cases_for, micrologic_com::undo, micrologic_com::untestable_rules}};
  return suites;
}

/// A profile without a family gets the cases that follow from its data alone.
const FamilySuite& suite_of(const Profile& profile) {
  const auto found = std::ranges::find(family_suites(), profile.family, &FamilySuite::family);
  if (found == family_suites().end())
    throw InputError(fmt::format("profile '{}': this program has no suite for the family '{}'", profile.id,
                                 profile.family));
  return *found;
}

/// The rig's, else those in MBCONFORM_PASSWORD_<USER>, else the factory's, which a simulated device always
/// has.
std::map<std::string, std::string> passwords_of(const DeviceSpec& device, bool simulated) {
  std::map<std::string, std::string> passwords = device.profile.factory_passwords;
  for (auto& [name, password] : passwords) {
    std::string variable = "MBCONFORM_PASSWORD_" + name;
    for (char& letter : variable)
      letter = letter == '-' ? '_' : static_cast<char>(std::toupper(static_cast<unsigned char>(letter)));
    if (const char* value = std::getenv(variable.c_str()); value != nullptr && !simulated) password = value;
  }
  for (const auto& [name, source] : device.passwords) passwords[name] = read_password(source);
  return passwords;
}

Effect granted_to(const DeviceSpec& device, const PlanOptions& options, bool simulated) {
  if (!device.allowed) return simulated ? Effect::all : options.allowed.value_or(Effect::read);
  return without(*device.allowed, without(Effect::all, options.allowed.value_or(Effect::all)));
}

}  // namespace

void add_family_suite(FamilySuite suite) {
  std::erase_if(family_suites(), [&](const FamilySuite& known) { return known.family == suite.family; });
  family_suites().push_back(std::move(suite));
}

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
  std::ranges::move(suite_of(profile).cases_for(profile), std::back_inserter(cases));
  scenario::add_cases(profile, cases);
  std::ranges::stable_sort(cases, {}, &Case::last);
  return cases;
}

std::vector<UntestableRule> untestable_rules_of(const Profile& profile) {
  std::vector<UntestableRule> rules = common::untestable_rules();
  if (const auto& of_family = suite_of(profile).untestable_rules)
    std::ranges::move(of_family(), std::back_inserter(rules));
  return rules;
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
                      .factory_fresh = spec.factory_fresh || simulation != nullptr,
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
    device.passwords = passwords_of(spec, simulation != nullptr);
    device.undo = [of_family = suite_of(spec.profile).undo](Device& dut, const UndoStep& step) {
      if (scenario::undo_clean_up(dut, step)) return;
      if (!of_family) rig_error("the profile's family does not know this step");
      of_family(dut, step);
    };
    plan.devices.push_back(std::move(device));
  }
  return plan;
}

}  // namespace mbconform::cli
