// Adapters, baud rates and true device timings drawn at random, on both sides of each limit.

#include <fmt/core.h>
#include <gtest/gtest.h>

#include <cmath>

#include "harness/sim/simulated_device.hpp"
#include "virtual_bench.hpp"

namespace mbconform {
namespace {

constexpr unsigned combinations = 10000;
constexpr Duration deadline = 60ms;
constexpr Duration turnaround = 100ms;

/// A limit, worked out here from the specification rather than taken from the cases.
struct Limit {
  std::string case_name;
  Duration sim::StationTiming::*truth;
  Duration value;
  bool is_upper;
};

std::vector<Limit> limits_at(unsigned baud, unsigned tolerance_percent) {
  using Timing = sim::StationTiming;
  const bool fixed = baud > 19200;
  const Duration character = Duration{11s} / baud;
  const Duration t15 = fixed ? Duration{750us} : character * 3 / 2;
  const Duration t35 = fixed ? Duration{1750us} : character * 7 / 2;
  const Duration tolerance = t15 * tolerance_percent / 100;
  const std::string suffix = fixed ? "-fixed" : "";
  return {{"fc06-deadline", &Timing::reply_delay, deadline, true},
          {"silence-before-reply" + suffix, &Timing::reply_delay, t35, false},
          {"reply-is-continuous" + suffix, &Timing::reply_gap, t15, true},
          {"short-gap-accepted" + suffix, &Timing::longest_gap, t15 - tolerance, false},
          {"long-gap-dropped" + suffix, &Timing::longest_gap, t15 + tolerance, true},
          {"request-after-silence" + suffix, &Timing::deaf_after_reply, t35 + tolerance, true},
          {"broadcast-turnaround", &Timing::deaf_after_broadcast, turnaround, true}};
}

Duration widest_interval(const CaseResult& result) {
  Duration widest{};
  for (const Measurement& measurement : result.attempts.back().measurements)
    widest = std::max(widest, measurement.high - measurement.low);
  return widest;
}

class TimingProperty : public testing::Test {
 protected:
  template <class Item>
  Item pick(std::initializer_list<Item> items) {
    return items.begin()[random() % items.size()];
  }

  /// From 1 us to 50 ms away, evenly over the orders of magnitude.
  Duration truth_near(Duration limit) {
    const Duration distance{std::llround(1e3 * std::pow(5e4, static_cast<double>(random() % 10000) / 10000))};
    return random() % 2 == 0 ? limit + distance : std::max(limit - distance, Duration::zero());
  }

  std::string adapter_list() {
    return fmt::format("{}{}{}{}", pick({"ideal", "usb-1ms", "usb-16ms", "batch-32"}),
                       pick({"", "", ",echo"}), pick({"", "", ",stray-zero"}), pick({"", ",stalls"}));
  }

  std::mt19937_64 random{2026};
};

TEST_F(TimingProperty, NoWrongPassNoWrongFailAndAVerdictWhereOneCanBeHad) {
  Profile profile = plain_profile();
  profile.timing = {.response = deadline, .turnaround = turnaround};
  const std::vector<Case> cases = cases_matching(profile, "common/timing/*");
  std::map<Verdict, unsigned> tally;
  for (unsigned round = 0; round < combinations; ++round) {
    profile.line.baud = pick({1200U, 2400U, 4800U, 9600U, 19200U, 38400U, 115200U});
    profile.timing.timer_tolerance = pick({0U, 10U, 25U});
    const Limit limit = limits_at(profile.line.baud, profile.timing.timer_tolerance).at(round % 7);
    const Duration truth = truth_near(limit.value);
    const std::string adapter = adapter_list();
    const std::string setting =
        fmt::format("round {}: {} at {} baud, {}, limit {} ns, truth {} ns", round, limit.case_name,
                    profile.line.baud, adapter, limit.value.count(), truth.count());

    sim::StationTiming timing = sim::conforming_timing(profile, profile.line);
    timing.*limit.truth = truth;
    timing.frame_silence = std::max(timing.frame_silence, timing.longest_gap + 1ns);
    sim::SimulatedDevice device{profile, UnitId{1}};
    const Case& test = *std::ranges::find(cases, "common/timing/" + limit.case_name, &Case::id);
    const RunResult run = run_on_line(profile, device.add_serial_port(timing), {test},
                                      AdapterModel::parse(adapter), {.seed = round});

    const CaseResult& result = run.cases.at(0);
    ++tally[result.verdict];
    if (result.verdict == Verdict::inconclusive) {
      ASSERT_LE(std::chrono::abs(truth - limit.value).count(), widest_interval(result).count())
          << setting << ": " << result.message;
      continue;
    }
    const bool conforms = limit.is_upper ? truth <= limit.value : truth >= limit.value;
    const Verdict right = conforms                                ? Verdict::pass
                          : test.requirement.level == Level::must ? Verdict::fail
                                                                  : Verdict::warn;
    ASSERT_EQ(name_of(result.verdict), name_of(right)) << setting << ": " << result.message;
  }
  fmt::print("{} combinations: {} pass, {} fail or warn, {} inconclusive\n", combinations,
             tally[Verdict::pass], tally[Verdict::fail] + tally[Verdict::warn], tally[Verdict::inconclusive]);
  for (const Verdict verdict : {Verdict::pass, Verdict::fail, Verdict::inconclusive})
    EXPECT_GT(tally[verdict], combinations / 10) << name_of(verdict);
}

}  // namespace
}  // namespace mbconform
