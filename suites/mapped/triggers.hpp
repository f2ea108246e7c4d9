#pragma once

#include "harness/profile/behaviours.hpp"
#include "harness/runner/device.hpp"
#include "harness/runner/suite.hpp"

// Setting off a behaviour, and watching its registers.

namespace mbconform::mapped {

/// How long an entry or a state may take to show after its cause.
inline constexpr Duration showing_time = 2s;

/// A trigger, and how often a case fires it at most.
struct Firing {
  std::optional<Trigger> trigger;
  unsigned times = 1;
};

/// Declares the effects, operations and rig actions of these firings.
CaseOptions& declare(CaseOptions&& options, const Profile& profile, const std::vector<Firing>& firings);
/// The trigger's write, and whatever came back.
Exchange send_trigger(Device& device, const Trigger& trigger);
/// Writes or performs it. A refusal fails the case.
void fire(Device& device, const Trigger& trigger);

std::uint16_t read_word(Device& device, WireAddress address);
/// Polls at the rate that suits these devices, and returns false if `limit` passes first.
bool comes_true(Device& device, const std::function<bool()>& condition, Duration limit = showing_time);

}  // namespace mbconform::mapped
