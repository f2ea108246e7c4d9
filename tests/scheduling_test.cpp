// Several devices and buses, rig actions and the budget of operations.

#include <gtest/gtest.h>

#include <latch>

#include "virtual_bench.hpp"

namespace mbconform {
namespace {

BusPlan bus_of(unsigned devices, const std::vector<Case>& cases) {
  BusSpec bus{.target = simulated_target({})};
  for (unsigned unit = 1; unit <= devices; ++unit) {
    bus.devices.push_back(
        {.name = "d" + std::to_string(unit), .profile = generic_profile(), .unit = UnitId{low_byte(unit)}});
  }
  return plan_bus(bus, {.cases = [&](const Profile&) { return cases; }});
}

Duration time_for_eight_waits(bool alone) {
  Instant end{};
  const auto body = [&](Device& device) {
    device.wait(5min);
    device.fetch(device.probe());
    end = std::max(end, device.now());
  };
  EXPECT_EQ(run_buses({bus_of(8, {{.id = "waits", .body = body, .alone = alone}})}).count(Verdict::pass), 8U);
  return end.time_since_epoch();
}

TEST(Scheduling, EightDevicesWaitTogether) {
  const Duration time = time_for_eight_waits(false);
  EXPECT_GE(time, 5min);
  EXPECT_LT(time, 5min + 5s);
}

TEST(Scheduling, ACaseThatNeedsTheLineAloneKeepsIt) {
  EXPECT_GE(time_for_eight_waits(true), 40min);
}

TEST(Scheduling, BusesRunAtTheSameTime) {
  // Neither body can end until the other has begun.
  std::latch both{2};
  const Case meeting{.id = "meets", .body = [&](Device&) { both.arrive_and_wait(); }};
  EXPECT_EQ(run_buses({bus_of(1, {meeting}), bus_of(1, {meeting})}).count(Verdict::pass), 2U);
}

TEST(Scheduling, NeighboursPassTheWholeSuiteButGetNoBroadcast) {
  const RunResult run = run_buses({bus_of(2, cases_of(generic_profile()))});
  EXPECT_EQ(findings_of(run), no_findings);
  for (const CaseResult& result : run.cases) {
    if (std::ranges::count(result.effects, "broadcast") > 0) {
      EXPECT_EQ(result.verdict, Verdict::skip) << result.id;
    }
  }
}

TEST(Scheduling, TheBudgetOfOperationsIsNeverExceeded) {
  unsigned trips = 0;
  const auto trip_twice = [](Device& device) {
    device.rig().perform("trip");
    device.rig().perform("trip");
  };
  BusPlan bus =
      bus_of(1, {{.id = "honest", .body = trip_twice, .effects = Effect::operate, .operations = 2},
                 {.id = "over-budget", .body = trip_twice, .effects = Effect::operate, .operations = 2},
                 {.id = "understated", .body = trip_twice, .effects = Effect::operate, .operations = 1}});
  bus.devices[0].operation_budget = 3;
  bus.devices[0].actions["trip"] = [&] { ++trips; };
  const RunResult run = run_buses({bus}, {.repeat = 2});
  EXPECT_EQ(run.cases[0].verdict, Verdict::pass);
  EXPECT_EQ(run.cases[1].message, "needs 2 breaker operations, but only 1 are left of the rig's budget");
  EXPECT_EQ(run.cases[2].verdict, Verdict::error);
  EXPECT_EQ(trips, 3U);
}

TEST(Scheduling, ACaseWithAVaryingNeedGetsWhatTheBudgetLeaves) {
  unsigned trips = 0;
  const auto tripping = [](const std::string& id, unsigned stated, unsigned made) {
    const auto body = [=](Device& device) {
      device.rig().require_operations(stated);
      for (unsigned trip = 0; trip < made; ++trip) device.rig().perform("trip");
    };
    return Case{.id = id, .body = body, .effects = Effect::operate, .operations_up_to = 100};
  };
  BusPlan bus = bus_of(1, {tripping("fits", 2, 2), tripping("too-far", 40, 40), tripping("overruns", 1, 5)});
  bus.devices[0].operation_budget = 3;
  bus.devices[0].actions["trip"] = [&] { ++trips; };
  const RunResult run = run_buses({bus}, {});
  EXPECT_EQ(run.cases[0].verdict, Verdict::pass);
  EXPECT_EQ(run.cases[1].message,
            "needs 40 breaker operations, but the rig's budget and the case's own limit leave only 1");
  EXPECT_EQ(run.cases[2].verdict, Verdict::error);
  EXPECT_EQ(trips, 3U);
}

TEST(Scheduling, AMissingActionSkipsTheCaseAndIsNamed) {
  BusPlan bus = bus_of(1, cases_matching(generic_profile(), "*/power-up-resets-counters"));
  bus.devices[0].actions.erase("power-cycle");
  const CaseResult result = run_buses({bus}).cases.at(0);
  EXPECT_EQ(result.verdict, Verdict::skip);
  EXPECT_EQ(result.message, "the rig has no action 'power-cycle'");
}

}  // namespace
}  // namespace mbconform
