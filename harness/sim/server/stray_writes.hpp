#pragma once

#include <deque>

#include "harness/sim/faults/reverting_writes.hpp"
#include "harness/sim/server/memory.hpp"
#include "harness/sim/server/request.hpp"

// The generic faults that make a write to scratch items act in another place or at another time.

namespace mbconform::sim {

/// Every accepted write of a table reaches the memory through this.
class StrayWrites {
 public:
  StrayWrites(const Profile& profile, Memory& memory) : profile_(profile), memory_(memory) {}

  /// Carries out what has become due.
  void advance_to(Instant now);
  void store(const Request& request, Span span, Values values);

 private:
  struct LateWrite {
    Instant due;
    Span span;
    Values values;
  };

  /// Nothing if the write is too near the table's victim to damage it.
  std::optional<Span> victim_of(Span written, Table table) const;
  void damage(const Request& request, Span span, const Values& values);

  const Profile& profile_;
  Memory& memory_;
  Instant now_{};
  /// In the order in which they are due.
  std::deque<LateWrite> late_;
  RevertingWrites reverting_;
};

}  // namespace mbconform::sim
