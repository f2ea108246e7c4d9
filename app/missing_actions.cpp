#include "app/missing_actions.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "harness/input/text.hpp"
#include "harness/profile/behaviours.hpp"
#include "suites/scenario/scenario.hpp"

namespace mbconform::app {
namespace {

std::optional<std::string> nearest_spelling(const std::string& word, const std::vector<std::string>& names) {
  const std::string hint = suggest(word, names);
  const auto near =
      std::ranges::find_if(names, [&](const std::string& name) { return hint.ends_with("'" + name + "'?"); });
  return near == names.end() ? std::nullopt : std::optional{*near};
}

}  // namespace

std::vector<std::string> missing_actions(const std::string& rig_file, const DeviceSpec& spec,
                                         const DevicePlan& plan) {
  std::map<std::string, std::string> needed_by;
  for (const Case& test : plan.cases) {
    for (const std::string& action : test.actions) needed_by.emplace(action, "the case " + test.id);
  }
  for (const Behaviours::RegisterLog& log : behaviours_of(spec.profile).logs) {
    if (!log.total) continue;
    for (const char* preset : {"preset-carry", "preset-wrap"})
      needed_by.emplace(preset, "the log " + log.name);
  }
  std::set<std::string> of_scenarios;
  for (const std::filesystem::path& scenarios : spec.profile.scenario_files) {
    for (const scenario::Scenario& own : scenario::load_scenarios(scenarios, &spec.profile))
      of_scenarios.insert(own.test.actions.begin(), own.test.actions.end());
  }
  std::vector<std::string> unused;
  for (const auto& [name, action] : spec.actions) {
    if (!needed_by.contains(name) && !of_scenarios.contains(name) && !known_action(name))
      unused.push_back(name);
  }
  std::vector<std::string> warnings;
  for (const auto& [action, user] : needed_by) {
    if (plan.actions.contains(action)) continue;
    const std::optional<std::string> near = nearest_spelling(action, unused);
    if (!near && !of_scenarios.contains(action)) continue;
    const std::string& place = near ? spec.actions.at(*near).place : rig_file;
    warnings.push_back(fmt::format(
        "{}{}{} needs the action '{}', which the device '{}' lacks{}", place, place.empty() ? "" : ": ", user,
        action, spec.name,
        near ? fmt::format("; the nearest spelling in the rig is '{}'", *near) : ", so it would be skipped"));
  }
  return warnings;
}

}  // namespace mbconform::app
