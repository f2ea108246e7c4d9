#include "suites/mapped/suite.hpp"

#include <fmt/core.h>

#include "harness/api/device.hpp"
#include "harness/api/requirements.hpp"
#include "suites/kit/stops.hpp"
#include "suites/mapped/cases.hpp"

namespace mbconform::mapped {
namespace {

/// A further unit has no settings and no behaviours, so its rows are all that there is to test.
std::vector<Case> cases_of_further_unit(const FurtherUnit& unit) {
  Suite suite{"map", *unit.profile};
  add_row_cases(suite, {});
  std::vector<Case> cases = suite.take(topic_order());
  for (Case& test : cases) {
    test.id.insert(test.id.rfind('/') + 1, unit.name + "-");
    test.body = [name = unit.name, body = std::move(test.body)](Device& device) {
      device.addresses().select_unit(name);
      body(device);
    };
  }
  return cases;
}

}  // namespace

Requirement FamilyDetails::rule(std::string_view claim, const std::string& id, std::string text) const {
  const auto section = sections.find(id);
  if (section == sections.end()) return profile_rule(claim, "map-" + id, std::move(text));
  return {family + "-" + id, fmt::format("{}, {}", manual, section->second), Level::must, std::move(text)};
}

void add_all_cases(Suite& suite, const FamilyDetails& details) {
  for (const auto add_cases :
       {add_row_cases, add_whole_group_cases, add_setting_cases, add_setting_group_cases, add_log_cases,
        add_queue_cases, add_command_cases, add_session_cases}) {
    add_cases(suite, details);
  }
}

const std::vector<std::string_view>& topic_order() {
  static const std::vector<std::string_view> topics{
      "identity", "data", "logs", "exceptions", "settings", "clock", "timing", "commands", "sessions"};
  return topics;
}

std::vector<Case> cases_for(const Profile& profile) {
  Suite suite{"map", profile};
  add_all_cases(suite, {});
  std::vector<Case> cases = suite.take(topic_order());
  for (const FurtherUnit& unit : profile.further_units)
    std::ranges::move(cases_of_further_unit(unit), std::back_inserter(cases));
  return cases;
}

void undo(Device& device, const UndoStep& step) {
  if (!undo_step(device, step)) kit::reject_unknown_undo_step();
}

std::vector<UntestableRule> untestable_rules() {
  return {};
}

}  // namespace mbconform::mapped
