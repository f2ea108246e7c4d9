#include "harness/schedule/soak_tally.hpp"

#include <cmath>

namespace mbconform {
namespace {

constexpr int soak_periods = 12;

Duration third_digit_of(Duration time) {
  Duration step = 1ns;
  while (time >= 1000 * step) step *= 10;
  return step;
}

Duration at_rank(const std::map<Duration, std::uint64_t>& counts, std::uint64_t rank) {
  for (const auto& [time, count] : counts) {
    if (rank <= count) return time;
    rank -= count;
  }
  return {};
}

}  // namespace

void SoakTally::Histogram::add(const ReplyTime& time) {
  const Duration step = third_digit_of(time.high);
  ++lows_[time.low - time.low % third_digit_of(time.low)];
  ++highs_[(time.high + step - 1ns) / step * step];
  ++count_;
}

Bounds SoakTally::Histogram::quantile(double share) const {
  const auto rank = static_cast<std::uint64_t>(std::ceil(share * static_cast<double>(count_)));
  return {at_rank(lows_, rank), at_rank(highs_, rank)};
}

const SoakPeriod* SoakTally::begin_round(Duration elapsed) {
  ++soak_.rounds;
  if (elapsed < period_end_) return nullptr;
  if (!soak_.periods.empty()) end_period();
  const Duration length = planned_ / soak_periods + 1ns;
  period_end_ = (elapsed / length + 1) * length;
  soak_.periods.push_back({.start = elapsed});
  return soak_.periods.size() > 1 ? &soak_.periods.end()[-2] : nullptr;
}

void SoakTally::add(const Attempt& attempt) {
  SoakPeriod& period = soak_.periods.back();
  ++period.attempts.verdicts[attempt.verdict];
  period.attempts.time += attempt.duration;
  period.replies += attempt.reply_times.size();
  for (const ReplyTime& time : attempt.reply_times) {
    of_period_.add(time);
    of_functions_[time.function].add(time);
  }
}

void SoakTally::end_period() {
  SoakPeriod& period = soak_.periods.back();
  period.median = of_period_.quantile(0.5);
  period.p99 = of_period_.quantile(0.99);
  period.longest = of_period_.quantile(1);
  for (const auto& [function, times] : of_functions_) {
    if (!first_medians_.try_emplace(function, times.quantile(0.5)).second)
      last_medians_[function] = times.quantile(0.5);
  }
  of_period_ = {};
  of_functions_.clear();
}

Soak SoakTally::finish() {
  if (!soak_.periods.empty()) end_period();
  for (const auto& [function, last] : last_medians_)
    soak_.drifts.push_back({function, first_medians_[function], last});
  return std::move(soak_);
}

}  // namespace mbconform
