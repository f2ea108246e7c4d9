#pragma once

#include "suites/pact/command_interface.hpp"

// The edit sessions in which MicroLogic X and Active take protection settings.

namespace mbconform::pact {

/// Without a command.
inline constexpr Duration session_lifetime = 5min;

/// An open session. However the case ends, it is closed afterwards.
class EditSession {
 public:
  EditSession(Device& device, const Module& module, Values key)
      : device_(&device), module_(&module), key_(std::move(key)) {}

  const Module& module() const { return *module_; }
  const Values& key() const { return key_; }
  /// The command's examples, with this session's key.
  Call call(std::string_view command_name) const;
  /// A submit command that carries the settings in force, for the active group. They are journalled, and put
  /// back afterwards if they then differ, so the case must declare `operate`. Skips the case if the unit
  /// lacks the protection or runs on its ERMS or fallback settings.
  Call present_settings(std::string_view submit_name) const;
  /// As present_settings, for the group that `submit` names.
  Call keep_settings(const Call& submit) const;
  /// The get command that reads what `submit` sets, for the same group.
  Call getter_for(const Call& submit) const;
  /// The settings that `submit` would change, as the session shows them now, in a Call like it.
  Call read_back(const Call& submit) const;
  /// Polls until no apply is in progress, and returns the last reply, which may be a refusal.
  Result await_apply() const;
  /// Applies and waits. The case is inconclusive unless that works.
  void apply() const;
  /// The case is inconclusive unless that works.
  void close() const;

 private:
  Device* device_;
  const Module* module_;
  Values key_;
};

/// The case is inconclusive unless that works.
EditSession open_session(Device& device, const Module& module);
/// Executes an open-session call that may be flawed. If a session comes of it, its closing is journalled.
Result try_to_open(Device& device, const Call& open);

/// The step that applies the settings of this submit call, unless they are in force.
UndoStep protection_undo(const Call& submit);
/// Undoes what the above journal; false for any other step.
bool undo_edit_step(Device& device, const UndoStep& step);

}  // namespace mbconform::pact
