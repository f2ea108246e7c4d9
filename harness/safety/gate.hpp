#pragma once

#include "harness/profile/action_effects.hpp"
#include "harness/safety/classification.hpp"

// The check that everything passes before it can act on the device.

namespace mbconform {

class Gate {
 public:
  /// `operations` is how many breaker operations the case may still make, and `counted` gets each one added.
  Gate(Effect declared, Effect granted, unsigned operations, unsigned& counted)
      : declared_(declared), granted_(granted), operations_(operations), counted_(counted) {}

  /// Ends the case unless it may do this: with an error, or a skip where only a guess exceeds the case.
  /// `what` names it in the message.
  void admit(const Classification& action, const std::string& what);
  /// Skips the case unless the user allows the rig action. A case may use an optional action that it has not
  /// declared, unless that moves the breaker.
  void admit_action(const ActionEffects& action, const std::string& name);
  /// The device has said that it did not carry out what was admitted last, so that was no operation.
  void take_back_last();
  /// Whether `admit` would let it pass.
  bool allows(const Classification& action) const;

  bool is_granted(Effect effects) const { return includes(granted_, effects); }
  unsigned operations_left() const { return operations_; }
  bool has_operated() const { return has_operated_; }

 private:
  Effect declared_;
  Effect granted_;
  unsigned operations_;
  unsigned& counted_;
  unsigned last_admitted_ = 0;
  bool has_operated_ = false;
};

}  // namespace mbconform
