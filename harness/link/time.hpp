#pragma once

#include <chrono>

// Times that are known only within bounds, and the clocks that give them.

namespace mbconform {

using namespace std::chrono_literals;

using Duration = std::chrono::nanoseconds;
/// A point on a Clock's monotonic time line.
using Instant = std::chrono::time_point<std::chrono::steady_clock, Duration>;

/// A length of time that is only known to lie between two bounds.
struct Interval {
  Duration low{};
  Duration high{};

  constexpr Duration width() const { return high - low; }
};

/// A moment that is only known to lie between two bounds.
struct Window {
  Instant earliest{};
  Instant latest{};

  constexpr Duration width() const { return latest - earliest; }
};

/// The time from one uncertain moment to another.
constexpr Interval between(Window from, Window to) {
  return {to.earliest - from.latest, to.latest - from.earliest};
}

class Clock {
 public:
  virtual ~Clock() = default;
  virtual Instant now() const = 0;
  virtual void sleep_until(Instant moment) = 0;
};

/// Time that passes only when someone waits, and then at once.
class VirtualClock final : public Clock {
 public:
  Instant now() const override { return now_; }
  void sleep_until(Instant moment) override { now_ = moment > now_ ? moment : now_; }

 private:
  Instant now_{};
};

}  // namespace mbconform
