#include "suites/pact/suite.hpp"

#include "harness/api/text.hpp"
#include "suites/kit/stops.hpp"
#include "suites/pact/topics.hpp"

namespace mbconform::pact {

std::vector<Case> cases_for(const Profile& profile) {
  // Without it the gate could not tell one command from another, nor mask a password.
  if (profile.command_interfaces.empty())
    throw InputError(fmt::format("profile '{}': the family pact needs a <command-interface>", profile.id));
  Suite suite{"pact", profile};
  for (const auto add_cases : {add_data_cases, add_clock_cases, add_protocol_cases, add_command_cases,
                               add_breaker_cases, add_session_cases, add_log_cases}) {
    add_cases(suite);
  }
  // Logs come before commands, which would fill or erase them and pass a near wrap unseen.
  return suite.take({"identity", "data", "timing", "diagnostics", "clock", "logs", "commands", "sessions"});
}

void undo(Device& device, const UndoStep& step) {
  for (const auto undo_step : {undo_clock_step, undo_command_step, undo_breaker_step, undo_session_step}) {
    if (undo_step(device, step)) return;
  }
  kit::reject_unknown_undo_step();
}

}  // namespace mbconform::pact
