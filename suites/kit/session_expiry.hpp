#pragma once

#include "harness/api/device.hpp"

// Checking a session or lock that times out, shortly before and shortly after it must expire.

namespace mbconform::kit {

/// When to check a session. Both times count from the start of its timer.
struct ExpiryCheck {
  Duration age{};
  /// A wait ends late when other devices share the line. A session that is found expired later than this
  /// proves nothing, so the case is inconclusive. Without it, a late check counts.
  std::optional<Duration> latest_age;
};

/// For a session that must still be open. `started` is the earliest moment at which its timer can have
/// started. If it has expired too early, returns its age at that check.
std::optional<Duration> find_early_expiry(Device& device, Instant started, ExpiryCheck check,
                                          const std::function<bool()>& is_open);

/// For a session that must have expired. `started` is the latest moment at which its timer can have started.
bool has_expired(Device& device, Instant started, ExpiryCheck check, const std::function<bool()>& is_open);

}  // namespace mbconform::kit
