#pragma once

#include "harness/link/time.hpp"
#include "harness/result/run_result.hpp"

// Sums a soak's attempts up, in memory that does not grow with their number.

namespace mbconform {

class SoakTally {
 public:
  explicit SoakTally(Duration planned) : planned_(planned) {}

  /// A round belongs whole to one period, so that all periods have the same mix of requests. Returns the
  /// period that has ended, if one has.
  const SoakPeriod* begin_round(Duration elapsed);
  void add(const Attempt& attempt);
  Soak finish();

 private:
  /// Bounds are rounded outward to three digits.
  class Histogram {
   public:
    void add(const ReplyTime& time);
    Bounds quantile(double share) const;

   private:
    std::map<Duration, std::uint64_t> lows_;
    std::map<Duration, std::uint64_t> highs_;
    std::uint64_t count_ = 0;
  };

  void end_period();

  Duration planned_;
  Soak soak_;
  Duration period_end_{};
  Histogram of_period_;
  std::map<std::uint8_t, Histogram> of_functions_;
  std::map<std::uint8_t, Bounds> first_medians_;
  std::map<std::uint8_t, Bounds> last_medians_;
};

}  // namespace mbconform
