#include "harness/safety/gate.hpp"

#include <fmt/core.h>

#include <utility>

#include "harness/result/outcome.hpp"

namespace mbconform {

bool Gate::allows(const Classification& action) const {
  return action.forbidden.empty() && includes(granted_, action.effects) &&
         includes(declared_, action.effects) && action.operations <= operations_;
}

void Gate::admit_action(const ActionEffects& action, const std::string& name) {
  if (!is_granted(action.effects)) {
    skip(fmt::format("not permitted: the rig action '{}' needs --allow {}", name, to_string(action.effects)),
         SkipCause::not_permitted);
  }
  if (action.operations > 0)
    admit({.effects = Effect::operate, .operations = action.operations}, "the rig action " + name);
}

void Gate::take_back_last() {
  operations_ += last_admitted_;
  counted_ -= std::exchange(last_admitted_, 0);
}

void Gate::admit(const Classification& action, const std::string& what) {
  if (allows(action)) {
    operations_ -= action.operations;
    counted_ += action.operations;
    last_admitted_ = action.operations;
    has_operated_ = has_operated_ || action.operations > 0;
    return;
  }
  if (action.is_guess && action.forbidden.empty() && !includes(declared_, action.effects)) {
    skip(fmt::format(
        "the request {} is not safe with this profile: firmware that misreads it could have the effect {}",
        what, to_string(action.effects)));
  }
  std::string refusal = action.forbidden;
  if (!includes(granted_, action.effects)) {
    refusal = fmt::format("it needs --allow {}", to_string(without(action.effects, granted_)));
  } else if (!includes(declared_, action.effects)) {
    refusal = fmt::format("its effect is {}, but the case declares {}", to_string(action.effects),
                          to_string(declared_));
  } else if (action.operations > operations_) {
    refusal = "it could operate the breaker more often than the case declares";
  }
  rig_error(fmt::format("the safety gate blocked {}: {}", what, refusal));
}

}  // namespace mbconform
