#pragma once

#include "harness/runner/keeper.hpp"
#include "harness/runner/plan.hpp"

namespace mbconform {

/// After a run was cut off, its last command may still be under way. A step that looked at once would find
/// nothing to undo.
void let_last_command_end(Session& session, const Keeper& keeper);

/// Carries out the journal's undo steps with the plan's `undo`, newest first, through a gate that admits no
/// movement of a contact. With `everything`, also those that failed before. A step that fails stays in the
/// journal; returns why, for each.
std::vector<std::string> undo_steps(const DevicePlan& plan, Session& session, Keeper& keeper,
                                    Attempt& attempt, bool everything);

}  // namespace mbconform
