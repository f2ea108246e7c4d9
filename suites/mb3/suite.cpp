#include "suites/mb3/suite.hpp"

#include "harness/api/text.hpp"
#include "suites/kit/stops.hpp"
#include "suites/mapped/cases.hpp"
#include "suites/mb3/manual.hpp"

namespace mbconform::mb3 {
namespace {

mapped::FamilyDetails details() {
  return {
      .family = "mb3",
      .manual = std::string{manual_title},
      .sections = {{"row-readable", "4"},
                   {"row-range", "4"},
                   {"read-only", "2.5"},
                   {"whole-group-read", "4.6 and 4.7"},
                   {"setting-default", "4.4"},
                   {"setting-in-range", "4.4"},
                   {"setting-out-of-range", "2.5 and 4.4"},
                   {"log-entry", "4.2 and 4.6"},
                   {"log-capacity", "4.2"},
                   {"log-total", "4.2"}},
      // The baud rate's default is judged with the other line settings.
      .is_own_row = [](const Register& row) { return has_open_range(row) || row.span == registers(1001); },
      .entries_differ_after = 1100ms};
}

}  // namespace

std::vector<Case> cases_for(const Profile& profile) {
  const std::vector<Behaviours::RegisterLog>& logs = behaviours_of(profile).logs;
  if (logs.empty() || !logs.front().total || logs.front().record_size != 8 ||
      profile.register_at(WireAddress{spare_setting}) == nullptr)
    throw InputError(fmt::format(
        "profile '{}': the family mb3 needs the register map and the <log> of the profile mb3", profile.id));
  Suite suite{"mb3", profile};
  mapped::add_all_cases(suite, details());
  for (const auto add_cases :
       {add_identity_cases, add_measurement_cases, add_event_cases, add_exception_cases, add_open_range_cases,
        add_line_cases, add_clock_cases, add_timing_cases, add_timer_cases, add_order_cases}) {
    add_cases(suite);
  }
  return suite.take(mapped::topic_order());
}

void undo(Device& device, const UndoStep& step) {
  for (const auto undo_step : {undo_line_step, undo_clock_step, undo_timer_step, undo_lock_step,
                               undo_position_step, mapped::undo_step}) {
    if (undo_step(device, step)) return;
  }
  kit::reject_unknown_undo_step();
}

std::vector<UntestableRule> untestable_rules() {
  return {
      {manual_rule("4.1 and 4.4", "protection",
                   "An alarm is raised, and the breaker trips and recloses, at the set levels and delays"),
       "it needs a source of the voltages, currents and temperatures"},
      {manual_rule("4.2 and 4.3", "measurements",
                   "Measurements and energies are accurate, and an energy wraps after 999,999,999"),
       "it needs a reference meter, and the manual gives no way to preset an energy"},
      {manual_rule("4.7", "timer-closes", "A timer closes the breaker"),
       "an interrupted run would leave a timer armed to close the breaker, so no case sets such a timer"}};
}

}  // namespace mbconform::mb3
