#include "suites/kit/session_expiry.hpp"

#include <fmt/core.h>

#include "harness/api/text.hpp"
#include "suites/kit/polling.hpp"

namespace mbconform::kit {
namespace {

void require_timely(ExpiryCheck check, Duration age) {
  if (!check.latest_age || age <= *check.latest_age) return;
  inconclusive(
      fmt::format("the check planned for {} after the timer started ended only after {}, too late to "
                  "judge the timeout; run the case with no other device on the line, or on a faster line",
                  format_duration(check.age), format_duration(age)));
}

}  // namespace

std::optional<Duration> find_early_expiry(Device& device, Instant started, ExpiryCheck check,
                                          const std::function<bool()>& is_open) {
  wait_until(device, started + check.age);
  if (is_open()) return std::nullopt;
  const Duration age = device.now() - started;
  require_timely(check, age);
  return age;
}

bool has_expired(Device& device, Instant started, ExpiryCheck check, const std::function<bool()>& is_open) {
  wait_until(device, started + check.age);
  if (is_open()) return false;
  if (check.latest_age) require_timely(check, device.now() - started);
  return true;
}

}  // namespace mbconform::kit
