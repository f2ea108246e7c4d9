#include "suites/kit/polling.hpp"

#include <algorithm>

namespace mbconform::kit {

bool poll_until(Device& device, Duration limit, Polling polling, const std::function<bool()>& condition) {
  const Instant deadline = device.now() + limit;
  for (Duration pause = polling.first_pause;; pause = std::min(2 * pause, polling.longest_pause)) {
    const bool is_last = polling.last_check == LastCheck::starts_after_limit && device.now() >= deadline;
    if (condition()) return true;
    if (is_last || (polling.last_check == LastCheck::ends_after_limit && device.now() > deadline))
      return false;
    device.wait(pause);
  }
}

Duration time_for_effect(const Device& device, Duration by_manual) {
  return std::max(by_manual, device.profile().pacing.settle.value_or(0s));
}

void wait_until(Device& device, Instant moment) {
  device.wait(std::max(moment - device.now(), Duration::zero()));
}

}  // namespace mbconform::kit
