#include "reports/reply_times.hpp"

#include <algorithm>
#include <cmath>

namespace mbconform {

TimeSample::TimeSample(const std::vector<ReplyTime>& times) {
  std::vector<std::chrono::nanoseconds> widths;
  for (const ReplyTime& time : times) {
    lows_.push_back(time.low);
    highs_.push_back(time.high);
    widths.push_back(time.high - time.low);
  }
  for (auto* list : {&lows_, &highs_, &widths}) std::sort(list->begin(), list->end());
  if (!widths.empty()) uncertainty_ = widths[widths.size() / 2];
}

TimeRange TimeSample::percentile(unsigned percent) const {
  const std::size_t rank = std::max<std::size_t>((size() * percent + 99) / 100, 1) - 1;
  return {lows_.at(rank), highs_.at(rank)};
}

std::optional<TimeRange> TimeSample::estimate(unsigned percent) const {
  const auto count = static_cast<double>(size());
  const double share = percent / 100.0;
  const double margin = 3 * std::sqrt(count * share * (1 - share));
  const double first = std::floor(count * share - margin);
  const double last = std::ceil(count * share + margin);
  if (first < 0 || last > count || count == 0) return std::nullopt;
  return TimeRange{lows_[static_cast<std::size_t>(std::max(first - 1, 0.0))],
                   highs_[static_cast<std::size_t>(std::min(last, count - 1))]};
}

std::string_view title_of(Framing framing) {
  switch (framing) {
    case Framing::rtu: return "RTU";
    case Framing::mbap: return "Modbus TCP";
  }
  return {};
}

void add_reply_times(ReplyTimes& times, const CaseResult& result) {
  for (const Attempt& attempt : result.attempts) {
    const Framing framing = attempt.traffic.framing();
    for (const ReplyTime& time : attempt.reply_times) times[{framing, time.function}].push_back(time);
  }
}

}  // namespace mbconform
