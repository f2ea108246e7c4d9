#include "app/commands/list.hpp"

#include <algorithm>

#include "app/planning.hpp"
#include "app/target_request.hpp"
#include "harness/api/requirements.hpp"
#include "harness/platform/strings.hpp"
#include "harness/profile/load.hpp"
#include "harness/sim/family.hpp"

namespace mbconform::app {
namespace {

std::vector<Coverage> coverage_of(const Catalogue& catalogue, const Profile& profile) {
  std::map<std::string, Coverage> rules;
  for (const Requirement& rule : requirement::of_every_case()) rules[rule.id] = {rule, {}, true};
  for (const Function function : profile.supported) {
    if (const Requirement rule = requirement::served(function); section_of(function) != section_of({}))
      rules[rule.id] = {rule, {}, true};
  }
  for (const UntestableRule& rule : untestable_rules_of(catalogue, profile))
    rules[rule.requirement.id] = {rule.requirement, {}, false, rule.reason};
  for (const Case& test : cases_of(catalogue, profile))
    rules.try_emplace(test.requirement.id, Coverage{test.requirement}).first->second.cases.push_back(test.id);

  std::vector<Coverage> sorted;
  sorted.reserve(rules.size());
  for (auto& [id, coverage] : rules) sorted.push_back(std::move(coverage));
  std::ranges::stable_sort(sorted, [](const Coverage& left, const Coverage& right) {
    return is_before_in_version_order(left.rule.source, right.rule.source);
  });
  return sorted;
}

/// With the effects that a run would need, which include those of their rig actions.
std::vector<Case> planned_cases(const Catalogue& catalogue, const Profile& profile) {
  DevicePlan plan = plan_device(catalogue, {.profile = profile}, cases_of(catalogue, profile));
  plan.declare_action_effects();
  return std::move(plan.cases);
}

Profile profile_from(const ListRequest& request) {
  Profile profile = request.catalogue.profile_named(request.profile, request.variant);
  add_scenarios(profile, request.scenarios);
  return profile;
}

}  // namespace

ExitStatus list(const ListRequest& request, ListObserver& observer, const StopToken& stop) {
  const Catalogue& catalogue = request.catalogue;
  const bool needs_profile =
      request.what != Listed::profiles && request.what != Listed::ports && request.what != Listed::conditions;
  const Profile profile = needs_profile ? profile_from(request) : Profile{};
  const sim::Family* simulator = catalogue.simulator_of(profile);
  stop.throw_if_requested();
  switch (request.what) {
    case Listed::profiles:
      for (const std::filesystem::path& file : catalogue.profiles.files())
        observer.on_profile(load_profile(file, {}, catalogue.profiles), file);
      break;
    case Listed::cases:
      for (const Case& test : planned_cases(catalogue, profile)) observer.on_case(test);
      break;
    case Listed::faults:
      for (const sim::FaultInfo& fault : sim::fault_catalogue(profile, simulator)) observer.on_fault(fault);
      break;
    case Listed::readings:
      if (simulator == nullptr) break;
      for (const sim::ReadingInfo& reading : simulator->readings(profile)) observer.on_reading(reading);
      break;
    case Listed::requirements:
      for (const Coverage& coverage : coverage_of(catalogue, profile)) observer.on_requirement(coverage);
      break;
    case Listed::conditions:
      for (const sim::ConditionInfo& condition : sim::condition_catalogue()) observer.on_condition(condition);
      break;
    case Listed::ports:
      for (const PortInfo& port : list_ports()) observer.on_port(port);
      break;
  }
  return ExitStatus::passed;
}

}  // namespace mbconform::app
