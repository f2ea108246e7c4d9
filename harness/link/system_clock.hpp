#pragma once

#include "harness/link/time.hpp"

// Real time, and the scheduling priority that measuring it needs.

namespace mbconform {

/// The host's monotonic clock.
class SystemClock final : public Clock {
 public:
  Instant now() const override { return std::chrono::steady_clock::now(); }
  /// Sleeps, then spins for the last stretch, as a sleep alone overshoots by 100 us or so.
  void sleep_until(Instant moment) override;
};

/// While it lives, the calling thread runs under SCHED_FIFO and without timer slack, as far as permitted.
class RealtimeScope {
 public:
  RealtimeScope();
  RealtimeScope(const RealtimeScope&) = delete;
  RealtimeScope& operator=(const RealtimeScope&) = delete;
  ~RealtimeScope();

  bool has_priority() const { return has_priority_; }

 private:
  int old_policy_;
  int old_slack_;
  bool has_priority_ = false;
};

}  // namespace mbconform
