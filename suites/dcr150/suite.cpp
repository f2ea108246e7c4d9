#include "suites/dcr150/suite.hpp"

#include "suites/dcr150/relay.hpp"
#include "suites/kit/stops.hpp"
#include "suites/mapped/cases.hpp"

namespace mbconform::dcr150 {
namespace {

mapped::FamilyDetails details() {
  mapped::FamilyDetails known{.family = "dcr150",
                              .manual = std::string{manual_title},
                              .entries_differ_after = 1s,
                              .is_earlier = is_earlier_report,
                              .storage = setting_storage()};
  for (const char* rule : {"row-readable", "row-range", "whole-group-read", "whole-group-write",
                           "setting-in-range", "setting-out-of-range", "groups-apart"})
    known.sections[rule] = "chapters 4 to 7";
  known.sections["group-selector"] = in_each_model(9);
  for (const char* rule :
       {"queue-read", "queue-count", "queue-advance", "queue-order", "queue-empty", "queue-overflow"})
    known.sections[rule] = in_each_model(11);
  return known;
}

}  // namespace

std::vector<Case> cases_for(const Profile& profile) {
  Suite suite{"dcr150", profile};
  // First, since the queue's own cases leave no report of the relay's making.
  add_report_cases(suite);
  mapped::add_all_cases(suite, details());
  for (const auto add_cases : {add_identity_cases, add_measurement_cases, add_limit_cases, add_clock_cases,
                               add_setting_cases, add_remote_control_cases}) {
    add_cases(suite);
  }
  std::vector<Case> cases = suite.take(mapped::topic_order());
  // The manual has the active group written by function 06 alone.
  const std::string unpromised =
      fmt::format("dcr150/settings/fc16-at-bounds-{}", active_group_register.first.value);
  std::erase_if(cases, [&](const Case& test) { return test.id == unpromised; });
  return cases;
}

void undo(Device& device, const UndoStep& step) {
  for (const auto undo_step :
       {undo_clock_step, undo_energy_step, undo_mode_step, undo_position_step, mapped::undo_step}) {
    if (undo_step(device, step)) return;
  }
  if (!setting_storage().undo_step(device, step)) kit::reject_unknown_undo_step();
}

std::vector<UntestableRule> untestable_rules() {
  return {
      {model_rule(9, "group-in-force", "The protection works with the settings of the active group"),
       "it can be seen only when a test set injects a fault"},
      {model_rule(7, "energy-scale",
                  "Energy is scaled by 1000, or by 10 where the panel selects primary energy"),
       "no register shows what is selected on the panel, or the ratio of primary to secondary energy"},
  };
}

}  // namespace mbconform::dcr150
