#pragma once

#include "harness/result/run_result.hpp"

// Computes percentiles of reply times that are known only as intervals.

namespace mbconform {

struct TimeRange {
  std::chrono::nanoseconds low{};
  std::chrono::nanoseconds high{};
};

/// Many reply times, each an interval. The k-th shortest true time lies between the k-th of their lower and
/// the k-th of their upper bounds, so the two are kept apart, and sorted.
class TimeSample {
 public:
  explicit TimeSample(const std::vector<ReplyTime>& times);

  std::size_t size() const { return lows_.size(); }
  const std::vector<std::chrono::nanoseconds>& lows() const { return lows_; }
  const std::vector<std::chrono::nanoseconds>& highs() const { return highs_; }
  /// The median width of an interval.
  std::chrono::nanoseconds uncertainty() const { return uncertainty_; }

  /// Of the replies that were seen. The sample must not be empty.
  TimeRange percentile(unsigned percent) const;
  /// Of all that the device might give: wider by three standard errors of the rank. Nothing if the sample is
  /// too small for that.
  std::optional<TimeRange> estimate(unsigned percent) const;

 private:
  std::vector<std::chrono::nanoseconds> lows_;
  std::vector<std::chrono::nanoseconds> highs_;
  std::chrono::nanoseconds uncertainty_{};
};

struct ReplyKind {
  Framing framing{};
  std::uint8_t function = 0;

  auto operator<=>(const ReplyKind&) const = default;
};

/// "RTU", "Modbus TCP"
std::string_view title_of(Framing framing);

using ReplyTimes = std::map<ReplyKind, std::vector<ReplyTime>>;

void add_reply_times(ReplyTimes& times, const CaseResult& result);

}  // namespace mbconform
