#include "harness/schedule/undo.hpp"

#include <fmt/core.h>

namespace mbconform {

void let_last_command_end(Session& session, const StateRestorer& restorer) {
  constexpr Duration command_time = 1s;
  Clock& clock = session.port().clock();
  if (!restorer.journal().steps.empty()) clock.sleep_until(clock.now() + command_time);
}

std::vector<std::string> undo_steps(const DevicePlan& plan, Session& session, StateRestorer& restorer,
                                    Attempt& attempt, bool everything, const Notify& on_note) {
  // Some clocks are set by broadcast alone. Only a case that was allowed to broadcast journals such a step.
  const Effect effects = plan.has_neighbours ? without(Effect::all, Effect::broadcast) : Effect::all;
  const StateRestorer::CleanUp clean_up{restorer};
  std::vector<std::string> failures;
  // A step may add steps of its own, such as closing a session that it had to open.
  if (everything) restorer.retry_failed_steps();
  std::map<std::string, int> tries;
  while (const std::optional<UndoStep> step = restorer.next_step()) {
    unsigned operations = 0;
    CaseContext context{{plan.rig_facts(), session, restorer, Gate{effects, effects, 0, operations}, attempt,
                         0, nullptr, on_note}};
    try {
      if (!plan.undo) rig_error("the profile's family does not know this step");
      plan.undo(context.device, *step);
      restorer.forget_step(step->name);
    } catch (const Outcome& outcome) {
      // A step reads the device's state before it acts, so one that the line has disturbed can start again.
      // The steps that it has added go first.
      if (context.may_start_again(++tries[step->name])) {
        restorer.retry_step(step->name);
      } else {
        failures.push_back(fmt::format("{} ({})", step->name, outcome.what()));
      }
    }
  }
  restorer.return_home(session);
  return failures;
}

std::vector<std::string> clean_up(const DevicePlan& plan, Session& session, StateRestorer& restorer,
                                  Attempt& attempt, bool everything, const Notify& on_note) {
  using Due = StateRestorer::Due;
  const Journal& journal = restorer.journal();
  // A step may lock the device, or unlock it, so values get a try both before and after the steps.
  if (plan.revision >= SafetyRevision::watches_state && !journal.steps.empty() && journal.places.empty())
    restorer.put_back(session, everything ? Due::everything : Due::first_try);
  const bool has_steps = !journal.steps.empty();
  std::vector<std::string> left = undo_steps(plan, session, restorer, attempt, everything, on_note);
  if (has_steps) restorer.unlocker().forget();
  if (const Journal values = restorer.put_back(session, everything ? Due::everything : Due::recent);
      values.has_changes()) {
    const std::string cause = restorer.explain_failure();
    left.push_back(cause.empty() ? values.describe() : fmt::format("{} ({})", values.describe(), cause));
  }
  restorer.lock(session);
  for (const std::string& name : journal.unlocked) left.push_back("the lock " + name);
  return left;
}

}  // namespace mbconform
