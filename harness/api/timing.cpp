#include "harness/api/timing.hpp"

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
  if (stalled)
    return "this computer keeps delaying mbconform: run on an idle machine, with permission for SCHED_FIFO";
  const LinkTraits& link = device.link();
  const std::string uncertainty =
      fmt::format("this rig measures the time only to within {} (latency {}: {})",
                  format_duration(time.width()), format_duration(link.receive_latency), link.latency_source);
  if (link.medium != Medium::wire)
    return uncertainty +
           "; state a lower latency if the link is known to have one, or use a local serial port";
  return uncertainty +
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

/// One side of a limit, on which a gap's result proves something about the threshold.
class Side {
 public:
  Side(const Threshold& threshold, bool above)
      : limit_(threshold.limit.value), above_(above), target_(limit_) {}

  /// A result whose gap lies wholly on this side, as near to the limit as it goes; or the last miss.
  GapResult place(const std::function<GapResult(GapTarget)>& attempt) {
    GapResult result;
    for (unsigned tries = 0; tries < 2 * tries_per_sample; ++tries) {
      result = attempt({target_, above_});
      if (result.gap.stalled || (result.came_too_late && !holds(result))) continue;
      if (holds(result) || (!above_ && target_ == Duration::zero())) break;
      // The first miss shows how the rig blurs a gap; a later one is the host's jitter, so the margin grows.
      const Duration margin = 20us * misses_ * misses_;
      target_ = above_ ? target_ + (limit_ - result.gap.time.low) + margin
                       : std::max(target_ - (result.gap.time.high - limit_) - margin, Duration::zero());
      ++misses_;
    }
    return result;
  }

  bool has_overshot(const GapResult& result) const { return above_ && result.gap.time.low > target_ + 50us; }

  bool holds(const GapResult& result) const {
    return above_ ? result.gap.time.low >= limit_ : result.gap.time.high <= limit_;
  }

 private:
  Duration limit_;
  bool above_;
  Duration target_;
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
    device.note(
        fmt::format("{} samples were taken again, because this computer delayed mbconform", repeated));
  if (broken) {
    fail(fmt::format("expected a {} of {}, got {}", name, limit.describe(), describe(broken->time)),
         broken->exchange.evidence());
  }
  if (!open) return;
  device.record(limit.measured(name + ", undecided", open->time));
  inconclusive(fmt::format("the {} is {}, and must be {}; {}", name, describe(open->time), limit.describe(),
                           remedy(device, open->time, open->stalled)));
}

void judge_threshold(Device& device, const Threshold& threshold,
                     const std::function<GapResult(GapTarget)>& attempt) {
  const TimeLimit limit = threshold.limit;
  // A try shows on which side of its gap the threshold lies. That settles the matter when the limit is not
  // on that side too: so a gap above the limit can prove the threshold above it, and one below, below.
  const auto proves = [&](const Side& side, bool above, const GapResult& result) {
    return side.holds(result) && (result.served == threshold.serves_below) == above;
  };
  const auto record = [&](const GapResult& result) {
    device.record(limit.measured(
        fmt::format("gap achieved, request {}", result.served ? "served" : "dropped"), result.gap.time));
  };
  const bool passes_above = limit.bound == Bound::at_least;
  Side passing{threshold, passes_above};
  const GapResult on_passing_side = passing.place(attempt);
  record(on_passing_side);
  if (proves(passing, passes_above, on_passing_side)) return;

  Side failing{threshold, !passes_above};
  GapResult on_failing_side;
  // Twice, since a frame can also be lost to noise.
  for (int seen = 0; seen < 2; ++seen) {
    on_failing_side = failing.place(attempt);
    // A frame that left late, although its time is known exactly, may have passed the threshold.
    for (unsigned tries = 1; tries < tries_per_sample && !proves(failing, !passes_above, on_failing_side) &&
                             failing.has_overshot(on_failing_side) && !device.replays_release_0_1();
         ++tries)
      on_failing_side = failing.place(attempt);
    record(on_failing_side);
    if (proves(failing, !passes_above, on_failing_side)) continue;
    const Sample& widest = on_passing_side.gap.time.width() > on_failing_side.gap.time.width()
                               ? on_passing_side.gap
                               : on_failing_side.gap;
    inconclusive(fmt::format("{} must be {}, and is too close to that limit for a verdict; {}",
                             threshold.name, limit.describe(), remedy(device, widest.time, widest.stalled)));
  }
  fail(fmt::format("{} must be {}, but with a gap of {} the request was {}", threshold.name, limit.describe(),
                   describe(on_failing_side.gap.time), on_failing_side.served ? "served" : "dropped"),
       on_failing_side.gap.exchange.evidence());
}

}  // namespace mbconform
