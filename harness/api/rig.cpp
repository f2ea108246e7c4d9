#include "harness/api/rig.hpp"

#include <fmt/core.h>

#include "harness/api/internal/case_context.hpp"

namespace mbconform {

bool RigControl::has_action(const std::string& action) const {
  return context_.rig.actions.contains(action) && is_granted(context_.rig.effects_of_action(action).effects);
}

void RigControl::perform(const std::string& action) {
  if (!context_.rig.actions.contains(action))
    skip(fmt::format("the rig has no action '{}'", action), SkipCause::rig_incomplete);
  context_.gate.admit_action(context_.rig.effects_of_action(action), action);
  context_.device.note("rig action: " + action);
  context_.activity.has_used_rig = true;
  if (action == power_cycle_action || !known_action(action)) {
    context_.activity.has_restarted = true;
    context_.restorer.unlocker().forget();
  }
  context_.rig.actions.at(action)();
}

const std::string& RigControl::password(const std::string& name) const {
  const auto found = context_.rig.passwords.find(name);
  if (found == context_.rig.passwords.end())
    skip(fmt::format("the rig has no password '{}'", name), SkipCause::rig_incomplete);
  context_.restorer.findings().require_password(name);
  return found->second;
}

bool RigControl::is_factory_fresh() const {
  return context_.rig.factory_fresh;
}

bool RigControl::is_granted(Effect effects) const {
  return context_.gate.is_granted(effects);
}

unsigned RigControl::operations_left() const {
  return context_.gate.operations_left();
}

void RigControl::require_operations(unsigned count) const {
  if (count <= operations_left()) return;
  skip(fmt::format("needs {} breaker operations, but the rig's budget and the case's own limit leave only {}",
                   count, operations_left()),
       SkipCause::rig_incomplete);
}

}  // namespace mbconform
