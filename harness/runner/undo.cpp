#include "harness/runner/undo.hpp"

#include <fmt/core.h>

namespace mbconform {

void let_last_command_end(Session& session, const Keeper& keeper) {
  constexpr Duration command_time = 1s;
  Clock& clock = session.port().clock();
  if (!keeper.journal().steps.empty()) clock.sleep_until(clock.now() + command_time);
}

std::vector<std::string> undo_steps(const DevicePlan& plan, Session& session, Keeper& keeper,
                                    Attempt& attempt, bool everything) {
  // Some clocks are set by broadcast alone. Only a case that was allowed to broadcast journals such a step.
  const Effect effects = plan.has_neighbours ? without(Effect::all, Effect::broadcast) : Effect::all;
  const Keeper::CleanUp clean_up{keeper};
  std::vector<std::string> failures;
  // A step may add steps of its own, such as closing a session that it had to open.
  if (everything) keeper.retry_failed_steps();
  while (const std::optional<UndoStep> step = keeper.next_step()) {
    unsigned operations = 0;
    Device device{{plan, session, keeper, Gate{effects, effects, 0, operations}, attempt, 0, nullptr}};
    try {
      if (!plan.undo) rig_error("the profile's family does not know this step");
      plan.undo(device, *step);
      keeper.forget_step(step->name);
    } catch (const Outcome& outcome) {
      failures.push_back(fmt::format("{} ({})", step->name, outcome.what()));
    }
  }
  keeper.settle_at_home(session);
  return failures;
}

}  // namespace mbconform
