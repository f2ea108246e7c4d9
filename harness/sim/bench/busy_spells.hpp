#pragma once

#include "harness/sim/bench/bench_conditions.hpp"
#include "harness/sim/server/request.hpp"

// The bench conditions under which a device answers that it is busy.

namespace mbconform::sim {

/// All units and ports of a device share one.
class BusySpells {
 public:
  BusySpells(const BenchConditions& conditions, std::uint64_t seed)
      : after_write_(conditions.busy_after_write), every_(conditions.busy_every), requests_(seed) {}

  /// Asked once for each request. A broadcast cannot get an exception, so it is not one of the "one in N".
  bool refuses(Addressing addressing, Instant now) {
    const bool is_its_turn = every_ > 0 && addressing == Addressing::unicast && ++requests_ % every_ == 0;
    return is_its_turn || now < until_;
  }
  void note_write(Instant now) {
    if (after_write_ > 0ns) until_ = now + after_write_;
  }
  void power_cycle() { until_ = Instant::min(); }

 private:
  Duration after_write_;
  unsigned every_;
  std::uint64_t requests_;
  Instant until_ = Instant::min();
};

}  // namespace mbconform::sim
