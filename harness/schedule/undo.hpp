#pragma once

#include "harness/safety/state_restorer.hpp"
#include "harness/schedule/plan.hpp"

// Carries out the undo steps that cases have journalled.

namespace mbconform {

/// After a run was cut off, its last command may still be under way. A step that looked at once would find
/// nothing to undo.
void let_last_command_end(Session& session, const StateRestorer& restorer);

/// Carries out the journal's undo steps with the plan's `undo`, newest first, through a gate that admits no
/// movement of a contact. With `everything`, also those that failed before. `on_note` hears how the steps
/// leave the device. A step that fails stays in the journal; returns why, for each.
std::vector<std::string> undo_steps(const DevicePlan& plan, Session& session, StateRestorer& restorer,
                                    Attempt& attempt, bool everything, const Notify& on_note);

/// Puts the journal's values back, carries out its steps as undo_steps does, and locks what was unlocked.
/// Returns what is left, and why.
std::vector<std::string> clean_up(const DevicePlan& plan, Session& session, StateRestorer& restorer,
                                  Attempt& attempt, bool everything, const Notify& on_note);

}  // namespace mbconform
