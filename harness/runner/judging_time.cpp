#include "harness/runner/judging_time.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "harness/input/text.hpp"
#include "harness/profile/behaviours.hpp"

namespace mbconform {
namespace {

constexpr unsigned tries_per_sample = 6;
/// A slow device gets fewer samples rather than a long case.
constexpr Duration sampling_time = 10s;
constexpr unsigned fewest_samples = 10;

std::string remedy(const Device& device, Interval time, bool stalled) {
  if (stalled) return "the host keeps stalling: run on an idle machine, with permission for SCHED_FIFO";
  const LinkTraits& link = device.link();
  const std::string blur =
      fmt::format("the rig blurs this time by {} (latency {}: {})", format_duration(time.width()),
                  format_duration(link.receive_latency), link.latency_source);
  if (link.medium != Medium::wire)
    return blur + "; state a lower latency if the link is known to have one, or use a local serial port";
  return blur +
         "; use a UART or an adapter with a 1 ms latency timer, state the adapter's true latency, or lower "
         "the baud rate";
}

/// An order statistic of intervals lies between that of their lower and of their upper bounds.
Interval quantile(std::vector<Interval> times, unsigned percent) {
  const std::size_t rank = std::max<std::size_t>((times.size() * percent + 99) / 100, 1) - 1;
  std::ranges::sort(times, {}, &Interval::low);
  const Duration low = times[rank].low;
  std::ranges::sort(times, {}, &Interval::high);
  return {low, times[rank].high};
}

/// One side of a limit, on which a trial's result proves something about the threshold.
class Side {
 public:
  Side(const Threshold& threshold, bool above) : limit_(threshold.limit.value), above_(above), aim_(limit_) {}

  /// A trial whose gap lies wholly on this side, as near to the limit as it goes; or the last miss.
  Trial place(const std::function<Trial(Aim)>& attempt) {
    Trial trial;
    for (unsigned tries = 0; tries < 2 * tries_per_sample; ++tries) {
      trial = attempt({aim_, above_});
      if (trial.gap.stalled || (trial.came_too_late && !holds(trial))) continue;
      if (holds(trial) || (!above_ && aim_ == Duration::zero())) break;
      // The first miss shows how the rig blurs a gap; a later one is the host's jitter, so the margin grows.
      const Duration margin = 20us * misses_ * misses_;
      aim_ = above_ ? aim_ + (limit_ - trial.gap.time.low) + margin
                    : std::max(aim_ - (trial.gap.time.high - limit_) - margin, Duration::zero());
      ++misses_;
    }
    return trial;
  }

  bool holds(const Trial& trial) const {
    return above_ ? trial.gap.time.low >= limit_ : trial.gap.time.high <= limit_;
  }

 private:
  Duration limit_;
  bool above_;
  Duration aim_;
  unsigned misses_ = 0;
};

}  // namespace

std::string TimeLimit::describe() const {
  return (bound == Bound::at_most ? "at most " : "at least ") + format_duration(value);
}

Measurement TimeLimit::measured(std::string name, Interval time) const {
  Measurement measurement{std::move(name), time.low, time.high};
  (bound == Bound::at_most ? measurement.at_most : measurement.at_least) = value;
  return measurement;
}

TimeLimit response_limit(const Device& device) {
  const std::optional<unsigned> baud = behaviours_of(device.profile()).response_baud;
  if (baud && (device.link().medium == Medium::network || device.link().line.baud != *baud))
    skip(fmt::format("the response time is promised only on a serial line at {} baud", *baud));
  return {Bound::at_most, device.profile().timing.response.value()};
}

std::string describe(Interval time) {
  const std::string low = format_duration(time.low);
  const std::string high = format_duration(time.high);
  return low == high ? low : fmt::format("{} to {}", low, high);
}

void judge_samples(Device& device, const std::string& name, TimeLimit limit, unsigned count,
                   const std::function<Sample()>& take) {
  const Instant enough = device.now() + sampling_time;
  std::vector<Interval> times;
  std::optional<Sample> broken;
  std::optional<Sample> open;
  unsigned repeated = 0;
  while (times.size() < count && (times.size() < fewest_samples || (device.now() < enough && !broken))) {
    Sample sample = take();
    const auto is_open = [&] { return !limit.is_kept_by(sample.time) && !limit.is_broken_by(sample.time); };
    for (unsigned tries = 1; tries < tries_per_sample && sample.stalled && is_open(); ++tries, ++repeated)
      sample = take();
    times.push_back(sample.time);
    if (limit.is_broken_by(sample.time) && !broken) {
      broken = std::move(sample);
    } else if (is_open() && (!open || sample.time.width() > open->time.width())) {
      open = std::move(sample);
    }
  }
  for (const auto& [label, percent] : {std::pair{"min", 0U}, {"median", 50U}, {"p99", 99U}, {"max", 100U}}) {
    device.record(
        limit.measured(fmt::format("{}, {} of {}", name, label, times.size()), quantile(times, percent)));
  }
  if (repeated > 0)
    device.note(fmt::format("{} samples were taken again, as the host had stalled", repeated));
  if (broken) {
    fail(fmt::format("expected a {} of {}, got {}", name, limit.describe(), describe(broken->time)),
         broken->exchange.evidence());
  }
  if (!open) return;
  device.record(limit.measured(name + ", undecided", open->time));
  inconclusive(fmt::format("the {} is {}, and must be {}; {}", name, describe(open->time), limit.describe(),
                           remedy(device, open->time, open->stalled)));
}

void judge_threshold(Device& device, const Threshold& threshold, const std::function<Trial(Aim)>& attempt) {
  const TimeLimit limit = threshold.limit;
  // A trial shows on which side of its gap the threshold lies. That settles the matter when the limit is not
  // on that side too: so a gap above the limit can prove the threshold above it, and one below, below.
  const auto proves = [&](const Side& side, bool above, const Trial& trial) {
    return side.holds(trial) && (trial.served == threshold.serves_below) == above;
  };
  const auto record = [&](const Trial& trial) {
    device.record(limit.measured(fmt::format("gap achieved, request {}", trial.served ? "served" : "dropped"),
                                 trial.gap.time));
  };
  const bool passes_above = limit.bound == Bound::at_least;
  Side passing{threshold, passes_above};
  const Trial hopeful = passing.place(attempt);
  record(hopeful);
  if (proves(passing, passes_above, hopeful)) return;

  Side failing{threshold, !passes_above};
  Trial damning;
  // Twice, since a frame can also be lost to noise.
  for (int seen = 0; seen < 2; ++seen) {
    damning = failing.place(attempt);
    record(damning);
    if (proves(failing, !passes_above, damning)) continue;
    const Sample& widest = hopeful.gap.time.width() > damning.gap.time.width() ? hopeful.gap : damning.gap;
    inconclusive(fmt::format("{} must be {}, and lies too near that to tell; {}", threshold.name,
                             limit.describe(), remedy(device, widest.time, widest.stalled)));
  }
  fail(fmt::format("{} must be {}, but with a gap of {} the request was {}", threshold.name, limit.describe(),
                   describe(damning.gap.time), damning.served ? "served" : "dropped"),
       damning.gap.exchange.evidence());
}

}  // namespace mbconform
