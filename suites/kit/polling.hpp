#pragma once

#include "harness/api/device.hpp"

// Waiting for a moment, or for a condition on the device to become true.

namespace mbconform::kit {

/// Which check of the condition is the last one.
enum class LastCheck : std::uint8_t {
  /// A "no" then proves that the condition was false when the limit had passed.
  starts_after_limit,
  /// Enough where the limit is generous, and only keeps the case from waiting for ever.
  ends_after_limit
};

struct Polling {
  Duration first_pause{};
  /// Each pause is twice the one before, up to this.
  Duration longest_pause = first_pause;
  LastCheck last_check = LastCheck::starts_after_limit;
};

/// For a generous limit: always the same pause.
constexpr Polling every(Duration pause) {
  return {pause, pause, LastCheck::ends_after_limit};
}

/// Checks at once, and then after each pause. Returns false if `limit` passes first.
bool poll_until(Device& device, Duration limit, Polling polling, const std::function<bool()>& condition);

/// How long an effect may take to show: what the manual allows, or the profile if that is longer.
Duration time_for_effect(const Device& device, Duration by_manual);

/// Returns at once if the moment has passed.
void wait_until(Device& device, Instant moment);

}  // namespace mbconform::kit
