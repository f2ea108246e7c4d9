#pragma once

#include "harness/api/device.hpp"

// Verdicts on times. A time is an interval: it passes or fails only if all of it lies on one side of the
// limit.

namespace mbconform {

enum class Bound : std::uint8_t { at_most, at_least };

struct TimeLimit {
  Bound bound = Bound::at_most;
  Duration value{};

  bool is_kept_by(Interval time) const {
    return bound == Bound::at_most ? time.high <= value : time.low >= value;
  }
  bool is_broken_by(Interval time) const {
    return bound == Bound::at_most ? time.low > value : time.high < value;
  }
  /// "at most 30 ms"
  std::string describe() const;
  Measurement measured(std::string name, Interval time) const;
};

/// Of a profile that states a response time. Skips the case on a link where that is not promised.
TimeLimit response_limit(const Device& device);

/// "1.2 ms", or "1.2 ms to 17.2 ms"
std::string describe(Interval time);

struct Sample {
  Interval time;
  /// The host lost time while it was taken, so another try may be narrower.
  bool stalled = false;
  Exchange exchange;
};

/// Takes up to `count` samples of a time that must always keep `limit`, and records their minimum, median,
/// 99th percentile and maximum. A sample that the host disturbed is taken again.
void judge_samples(Device& device, const std::string& name, TimeLimit limit, unsigned count,
                   const std::function<Sample()>& take);

/// What happened when the harness tried a gap.
struct GapResult {
  /// The gap that was really achieved.
  Sample gap;
  bool served = false;
  /// The moment aimed for had passed before the host knew of it, so the result says nothing about the aim.
  bool came_too_late = false;
};

/// A gap to try. Its start may be uncertain: `at_least` says to count from the latest moment that it can be,
/// and otherwise it counts from the earliest.
struct GapTarget {
  Duration gap{};
  bool at_least = false;

  Instant after(Window start) const { return (at_least ? start.latest : start.earliest) + gap; }
};

/// For a threshold of the device's that shows only in whether it serves a request.
struct Threshold {
  /// "the longest gap that the device accepts within a request"
  std::string name;
  TimeLimit limit;
  /// Whether requests are served below the threshold (a gap within one) or above it (a pause before one).
  bool serves_below = false;
};

/// Tries gaps as close to the limit as the rig can place them, on either side.
void judge_threshold(Device& device, const Threshold& threshold,
                     const std::function<GapResult(GapTarget)>& attempt);

}  // namespace mbconform
