// Whole runs of the MB3 and of the sample controller: what they send, and what they leave behind.

#include <gtest/gtest.h>

#include "harness/api/device.hpp"
#include "harness/sim/simulated_device.hpp"
#include "suites/mapped/triggers.hpp"
#include "virtual_bench.hpp"

namespace mbconform {
namespace {

Profile mb3_type(const std::string& variant = "") {
  return load_profile(MBCONFORM_SOURCE_DIR "/fixtures/profiles/mb3.xml", variant);
}

Profile controller() {
  return profile_from("devices/mapped/sample/controller.xml");
}

RunResult run_whole(DeviceSpec device, const app::PlanOptions& options = {}) {
  const BusSpec bus{.target = simulated_target({device.profile.line}), .devices = {device}};
  return run_buses({plan_bus(bus, options)});
}

/// Reads every setting, timer and scratch register before the first case and after the last.
RunResult run_and_compare_settings(const DeviceSpec& spec) {
  std::vector<Values> looks;
  const Case look{.id = "test/settings/look", .body = [&](Device& device) {
                    Values all;
                    for (const Block& block : device.profile().blocks) {
                      if (block.settings || block.staged || block.scratch)
                        std::ranges::copy(device.read(block.span), std::back_inserter(all));
                    }
                    looks.push_back(all);
                  }};
  RunResult run = run_whole(spec, {.cases = [&](const Profile& profile) {
                              std::vector<Case> cases = cases_of(profile);
                              cases.insert(cases.begin(), look);
                              cases.push_back(look);
                              cases.back().id += "-again";
                              return cases;
                            }});
  EXPECT_EQ(looks.size(), 2U);
  EXPECT_GT(looks.at(0).size(), 30U);
  EXPECT_EQ(looks.front(), looks.back());
  return run;
}

TEST(MappedRuns, EveryMb3TypePassesAndIsLeftAsItWas) {
  std::vector<std::string> variants = mb3_type().variants;
  ASSERT_EQ(variants.size(), 7U);
  if (std::getenv("MBCONFORM_DEFAULT_VARIANTS_ONLY") != nullptr) variants.resize(1);
  for (const std::string& variant : variants) {
    SCOPED_TRACE(variant);
    const RunResult run = run_and_compare_settings({.profile = mb3_type(variant)});
    EXPECT_EQ(findings_of(run), no_findings);
    EXPECT_GT(run.count(Verdict::pass), 100U);
  }
}

TEST(MappedRuns, TheControllerPassesAndIsLeftAsItWas) {
  EXPECT_EQ(findings_of(run_and_compare_settings({.profile = controller()})), no_findings);
}

TEST(MappedRuns, TheOrderThatEndsAFailedTimerCaseDoesNotFailTheNext) {
  for (const char* motor : {"motor-instant", "motor-slow"}) {
    const RunResult run = run_whole(
        {.profile = mb3_type(), .fault = "weekly-timer-never-fires", .readings = {motor}},
        {.cases = [](const Profile& profile) { return cases_matching(profile, "mb3/commands/timer-*"); }});
    ASSERT_EQ(run.cases.size(), 3U);
    EXPECT_EQ(run.cases[1].verdict, Verdict::fail) << motor;
    EXPECT_EQ(run.cases[2].verdict, Verdict::pass) << motor << ": " << run.cases[2].message;
  }
}

TEST(MappedRuns, ARingWithoutAPointerPassesAfterItsTotalHasWrapped) {
  Profile profile = controller();
  Behaviours behaviours = behaviours_of(profile);
  // 2^32 is no multiple of this.
  behaviours.logs.front().records = 7;
  behaviours.logs.front().pointer.reset();
  profile.behaviours = std::make_shared<const Behaviours>(behaviours);
  const RunResult run =
      run_whole({.profile = profile},
                {.cases = [](const Profile& own) { return cases_matching(own, "map/logs/events-*"); }});
  EXPECT_EQ(findings_of(run, Verdict::pass), no_findings);
  EXPECT_EQ(run.cases.size(), 5U);
}

TEST(MappedRuns, AnMb3ThatFailsIsLeftAsItWas) {
  for (const char* fault : {"upper-bound-unchecked", "lower-bound-unchecked", "refused-setting-stored",
                            "timer-never-fires", "timer-part-written"}) {
    SCOPED_TRACE(fault);
    EXPECT_GT(run_and_compare_settings({.profile = mb3_type(), .fault = fault}).count(Verdict::fail), 0U);
  }
}

TEST(MappedRuns, OnlyReadWithoutPermission) {
  for (const Profile& profile : {mb3_type(), controller()}) {
    const RunResult run = run_whole({.profile = profile, .allowed = Effect::read});
    EXPECT_EQ(findings_of(run), no_findings);
    ASSERT_GT(requests_in(run).size(), 500U);
    const std::set<unsigned> reads{1, 2, 3, 4, 7, 11, 12, 17, 20, 24};
    for (const Bytes& pdu : requests_in(run)) {
      // Noise, made-up replies and the second piece of a split read hold no function code here.
      if (pdu.empty() || pdu[0] == 0 || pdu[0] >= 0x80) continue;
      ASSERT_TRUE(reads.contains(pdu[0]) || starts_with(pdu, from_hex("08 00 00")) ||
                  starts_with(pdu, from_hex("2B 0E")))
          << profile.id << ": " << to_hex(pdu);
    }
  }
}

TEST(MappedRuns, NoMb3TimerIsSetToClose) {
  unsigned armed = 0;
  for (const Bytes& pdu : requests_in(run_whole({.profile = mb3_type()}))) {
    if (pdu.size() < 10 || pdu[0] != 16 || word_at(pdu, 1) < 1500 || word_at(pdu, 1) > 1579) continue;
    if (word_at(pdu, 6) == 0 || word_at(pdu, 8) != 0) {
      EXPECT_EQ(word_at(pdu, 6), 0) << to_hex(pdu);
      EXPECT_NE(word_at(pdu, 8), 0xFF00) << to_hex(pdu);
    } else {
      ++armed;
    }
  }
  EXPECT_GT(armed, 5U);
}

TEST(ComesTrue, WaitsAsLongAsTheManualAllowsAndNoLongerThanItTakes) {
  const Profile profile = plain_profile();
  sim::SimulatedDevice device{profile, UnitId{1}};
  const Case slow_motor{.id = "slow-motor", .body = [](Device& dut) {
                          const Instant moved = dut.now() + 8s;
                          const auto has_moved = [&] { return dut.now() >= moved; };
                          EXPECT_FALSE(mapped::comes_true(dut, has_moved));
                          EXPECT_TRUE(mapped::comes_true(dut, has_moved, 10s));
                          EXPECT_LT(dut.now(), moved + 1s);
                        }};
  EXPECT_EQ(run_on_line(profile, device.add_serial_port(sim::conforming_timing(profile, profile.line)),
                        {slow_motor})
                .count(Verdict::pass),
            1U);
}

}  // namespace
}  // namespace mbconform
