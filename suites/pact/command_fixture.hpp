#pragma once

#include "suites/pact/parameter_limits.hpp"

// Preparing the device for one command, and checking what a call of it changes.

namespace mbconform::pact {

/// One thing that a command could change.
struct Observation {
  std::string name;
  double value = 0;
  double tolerance = 0;
};
using Observations = std::vector<Observation>;

/// Readies the device for one command, so that a call has no fault but the one that a case gives it. It
/// opens the session that the command needs, and journals what the command could change.
class CommandFixture {
 public:
  CommandFixture(Device& device, const Module& module, const Command& command);

  /// A correct call that changes as little as the command can.
  const Call& minimal_call() const { return minimal_call_; }
  /// A correct call whose effect would show, where the device shows any.
  const Call& visible_call() const { return visible_call_; }
  /// One for each parameter.
  const Limits& limits(const Field& parameter) const;

  /// Skips the case if a lock, or a state that the manual allows for, explains the refusal.
  void skip_if_refusal_allowed(const Result& result) const;
  /// Whether the breaker's position or mode, or an application that is not set up, explains it.
  bool is_about_state(const Result& result) const;
  /// The call must succeed, with a reply of the documented size.
  Result expect_accepted(const Call& call, const std::string& what = "");
  /// As expect_accepted; then each setting that can be read must be as the call has it.
  void expect_stored(const Call& call, const std::string& what);
  /// Each call must be refused with one of the codes, and change nothing.
  struct Attempt {
    Call call;
    std::string what;
    std::vector<ResultCode> codes;
    /// False if no module may act on it, so that a result about the breaker's state does not explain a
    /// refusal.
    bool is_for_the_module = true;
  };
  void expect_refused(const std::vector<Attempt>& attempts);

  Observations observe() const;
  void expect_unchanged(const Observations& before, const Result& cause, const std::string& what) const;

 private:
  void take_present_settings();
  void prepare_by_name();
  std::optional<std::string> lock_in_the_way(const Result& result) const;

  Device& device_;
  const Module& module_;
  const Command& command_;
  Values key_;
  Call minimal_call_;
  Call visible_call_;
  std::vector<Limits> limits_;
};

/// As execute, but where the manual gives a command two ways it tries the second after the first is refused.
Result execute_either(Device& device, const Call& call);
/// The step that sends this call, unless the module has its settings already.
UndoStep setting_undo(const Call& call);
/// Puts back the settings that a CommandFixture journalled.
bool undo_setting_step(Device& device, const UndoStep& step);

/// The outputs of an IO module that have this operating mode, and are neither forced nor inverted.
std::vector<unsigned> outputs_in_mode(Device& device, const Module& module, double mode);
/// Those that simply follow a command: not latching or timed.
inline std::vector<unsigned> plain_outputs(Device& device, const Module& module) {
  return outputs_in_mode(device, module, 0);
}
/// The manual's registers that date the resets of a module's reset-min-max.
std::vector<unsigned> reset_stamps(const ModuleState& now);

}  // namespace mbconform::pact
