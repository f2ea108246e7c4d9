#pragma once

#include <chrono>
#include <vector>

// Converts times to horizontal positions in a timeline.

namespace mbconform::html {

/// Places moments on a line, to scale but for the few long pauses that would crush all else. Each of those
/// is cut to a fixed width.
class TimeAxis {
 public:
  struct Pause {
    std::chrono::nanoseconds from{};
    std::chrono::nanoseconds to{};
  };

  /// There must be a moment at least.
  TimeAxis(std::vector<std::chrono::nanoseconds> moments, double left, double right);

  double x(std::chrono::nanoseconds moment) const;
  std::chrono::nanoseconds start() const { return start_; }
  std::chrono::nanoseconds end() const { return end_; }
  /// In their order.
  const std::vector<Pause>& pauses() const { return pauses_; }

 private:
  std::chrono::nanoseconds start_{};
  std::chrono::nanoseconds end_{};
  std::vector<Pause> pauses_;
  double left_;
  double scale_ = 0;
  double pause_width_ = 0;
};

}  // namespace mbconform::html
