#pragma once

#include "suites/micrologic_com/commander.hpp"

// How to test one command: a plan from which the cases for its modes and refusals are made.

namespace mbconform::micrologic_com {

/// A valid call whose effect would show, on a device that is ready for it and whose undo is journalled.
struct PreparedCall {
  /// Without the control word or the access code.
  Values parameters;
  /// For messages: "register 674 reads 12".
  std::string effect;
  std::function<bool()> has_acted;
  /// Judges what else the command must have done, or left alone. It may be empty.
  std::function<void()> check_the_rest;
  /// P2, where the device takes another than the profile's.
  std::optional<std::uint16_t> destination;
};

/// How one command is tried. The cases for its modes and its refusals follow from this.
struct CommandPlan {
  Manager manager{};
  std::string command;
  /// What the manual promises of it.
  std::string promise;
  std::function<PreparedCall(Commander&)> set_up;
  /// Of setting up, beyond the command's own.
  Effect effects = Effect::write;
  /// Names a further use of a command that has a plan already. It gets one case, in protected mode.
  std::string variation;
};

std::vector<CommandPlan> breaker_plans();
std::vector<CommandPlan> trip_unit_plans(const Profile& profile);
std::vector<CommandPlan> file_plans();

/// Fails unless the effect shows soon.
void expect_effect(Device& device, const PreparedCall& prepared);
/// Fails if the effect shows in the time that it would take.
void expect_no_effect(Device& device, const PreparedCall& prepared, std::string_view of_what);

}  // namespace mbconform::micrologic_com
