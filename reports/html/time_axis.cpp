#include "reports/html/time_axis.hpp"

#include <algorithm>

namespace mbconform::html {

TimeAxis::TimeAxis(std::vector<std::chrono::nanoseconds> moments, double left, double right) : left_(left) {
  constexpr std::size_t most_pauses = 5;
  constexpr std::chrono::milliseconds shortest_pause{50};
  std::sort(moments.begin(), moments.end());
  start_ = moments.at(0);
  end_ = moments.back();
  std::vector<Pause> gaps;
  for (std::size_t index = 1; index < moments.size(); ++index) {
    if (moments[index] > moments[index - 1]) gaps.push_back({moments[index - 1], moments[index]});
  }
  const auto length = [](const Pause& gap) { return gap.to - gap.from; };
  std::stable_sort(gaps.begin(), gaps.end(),
                   [&](const Pause& one, const Pause& other) { return length(one) > length(other); });
  std::chrono::nanoseconds to_scale = end_ - start_;
  for (const Pause& gap : gaps) {
    const bool stands_out = length(gap) >= shortest_pause && length(gap) >= to_scale / 6 &&
                            length(gap) / 15 >= length(gaps[gaps.size() / 2]);
    if (!stands_out || pauses_.size() == most_pauses) break;
    pauses_.push_back(gap);
    to_scale -= length(gap);
  }
  std::ranges::sort(pauses_, {}, &Pause::from);
  pause_width_ = (right - left) / 9;
  if (to_scale.count() > 0)
    scale_ = (right - left - pause_width_ * static_cast<double>(pauses_.size())) /
             static_cast<double>(to_scale.count());
}

double TimeAxis::x(std::chrono::nanoseconds moment) const {
  std::chrono::nanoseconds to_scale = moment - start_;
  double place = left_;
  for (const Pause& pause : pauses_) {
    if (moment < pause.to) break;
    to_scale -= pause.to - pause.from;
    place += pause_width_;
  }
  return place + scale_ * static_cast<double>(to_scale.count());
}

}  // namespace mbconform::html
