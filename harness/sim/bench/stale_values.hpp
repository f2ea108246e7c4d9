#pragma once

#include <deque>

#include "harness/link/time.hpp"
#include "harness/profile/profile.hpp"

// The bench condition late-writes: what reads still show of items that have been written.

namespace mbconform::sim {

/// The write itself is checked and stored at once, so this works the same for every family.
class StaleValues {
 public:
  struct Part {
    Span span;
    Values values;
  };

  void set_delay(Duration delay) { delay_ = delay; }
  void advance_to(Instant now);
  void clear() { held_.clear(); }

  /// The parts of a write that show late, without their values. None if the condition is off.
  std::vector<Part> late_parts(const Profile& profile, Span written) const;
  /// With the values from before a write that has been accepted.
  void hold(std::vector<Part> parts);
  /// Puts the old values over those of a read.
  void cover(Span span, Values& values) const;

 private:
  struct Held {
    Instant until;
    Part part;
  };

  Duration delay_{};
  Instant now_{};
  /// The newest first.
  std::deque<Held> held_;
};

}  // namespace mbconform::sim
