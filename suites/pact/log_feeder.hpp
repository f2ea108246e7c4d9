#pragma once

#include <algorithm>

#include "suites/pact/log_sources.hpp"

namespace mbconform::pact {

/// Raises entries, and judges the log after each time.
class Feeder {
 public:
  Feeder(Device& device, LogPlace place, const Source& source, const Raise& raise)
      : device_(device), place_(place), source_(source), raise_(raise) {}

  const LogSnapshot& log() const { return log_; }
  void look(Depth depth) { log_ = read_log(device_, place_, depth); }

  /// Skips the case, with its need, if that many more entries are out of reach.
  void require_reach(unsigned entries) const;

  /// Returns how many entries have joined, which is at least one: a stimulus that the log ignores ends the
  /// case.
  unsigned feed(Depth depth);

 private:
  /// What leaving the breaker safe may still take.
  unsigned spare_operations() const { return std::min(source_.extra_operations, 1U); }

  Device& device_;
  LogPlace place_;
  const Source& source_;
  const Raise& raise_;
  LogSnapshot log_;
  unsigned stimuli_ = 0;
  unsigned fruitful_ = 0;
  unsigned entries_ = 0;
};

}  // namespace mbconform::pact
