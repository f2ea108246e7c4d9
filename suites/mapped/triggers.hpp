#pragma once

#include "harness/api/device.hpp"
#include "harness/api/profile.hpp"
#include "harness/api/suite.hpp"

// Triggering a behaviour, and watching its registers.

namespace mbconform::mapped {

/// How long an entry or a state may take to show after its cause.
Duration update_time(const Device& device);

/// A trigger, and how often a case applies it at most.
struct TriggerUse {
  std::optional<Trigger> trigger;
  unsigned times = 1;
};

/// Declares the effects, operations and rig actions of these triggers.
CaseOptions& declare(CaseOptions&& options, const Profile& profile, const std::vector<TriggerUse>& uses);
/// The trigger's write, and whatever came back.
Exchange send_trigger(Device& device, const Trigger& trigger);
/// Writes or performs it. A refusal fails the case.
void apply_trigger(Device& device, const Trigger& trigger);

std::uint16_t read_word(Device& device, WireAddress address);
/// Polls at the rate that suits these devices, and returns false if `limit`, or else the update time, passes.
bool comes_true(Device& device, const std::function<bool()>& condition, std::optional<Duration> limit = {});

}  // namespace mbconform::mapped
