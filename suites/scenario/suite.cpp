#include "suites/scenario/suite.hpp"

#include <fmt/core.h>

#include <map>

#include "harness/api/text.hpp"
#include "suites/scenario/steps.hpp"

namespace mbconform::scenario {

void add_cases(const Profile& profile, std::vector<Case>& cases) {
  if (profile.scenario_files.empty()) return;
  std::map<std::string, std::string> origins;
  for (const Case& test : cases) origins[test.id] = "built in";
  for (const std::filesystem::path& file : profile.scenario_files) {
    for (Scenario& loaded : load_scenarios(file, &profile)) {
      const auto scenario = std::make_shared<const Scenario>(std::move(loaded));
      if (const auto [first, is_new] = origins.emplace(scenario->test.id, "at " + scenario->origin); !is_new)
        throw InputError(
            fmt::format("{}: the case {} is already {}", scenario->origin, first->first, first->second));
      cases.push_back(scenario->test);
      cases.back().body = [scenario](Device& device) { run_steps(device, *scenario); };
    }
  }
}

}  // namespace mbconform::scenario
