// What each family lets the state watch see, and what its cases leave alone.

#include <gtest/gtest.h>

#include "scripted_device.hpp"
#include "watched_bench.hpp"

namespace mbconform {
namespace {

bool has(const std::vector<std::string>& lines, const std::string& part) {
  return std::ranges::any_of(lines,
                             [&](const std::string& line) { return line.find(part) != std::string::npos; });
}

/// The simulated MicroLogic X starts with an open breaker.
void close_breaker(WatchedBench& bench) {
  const Values command{905, 10, 0x1501, 1, 0x3030, 0x3030, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 8019, 8020, 8021};
  bench.run({{.id = "close",
              .body =
                  [&](Device& device) {
                    device.fetch(
                        request::write(Function::write_registers, RegisterNumber{8000}.span(20), command));
                    device.wait(10s);
                  },
              .effects = Effect::all,
              .operations = 1}});
  bench.first = bench.state();
  ASSERT_EQ(bench.first["contact breaker"], "closed");
}

struct Damage {
  const char* profile;
  const char* fault;
  const char* filter;
  const char* finding;
};

class CollateralDamage : public testing::TestWithParam<Damage> {};

TEST_P(CollateralDamage, FailsItsCaseAndIsPutBack) {
  WatchedBench bench{profile_from(fmt::format("profiles/{}.xml", GetParam().profile)), GetParam().fault};
  const RunResult run = bench.run(GetParam().filter);
  EXPECT_TRUE(has(findings_of(run), GetParam().finding)) << join(findings_of(run), "\n");
  EXPECT_EQ(bench.changed(), no_findings);
  EXPECT_EQ(run.devices[0].trouble, "");
}

const Damage damages[] = {
    {"pact-mtz-x", "long-time-apply-moves-instantaneous", "*/sessions/set-*",
     "set-long-time: fail: no request asked for this: the instantaneous pickup of group A changed from 10 to "
     "2"},
    {"pact-mtz-x", "apply-changes-other-group", "*/set-long-time",
     "the short-time delay of group B changed from 0.2 s to 0.4 s"},
    {"pact-nsx", "long-time-command-moves-instantaneous", "*-set-long-time",
     "set-instantaneous (micrologic-567) changed from 11 to 2"},
    {"dcr150a", "group-switch-clears-switches", "*-selector",
     "settings-selector: fail: no request asked for this: coils 0 "},
    {"dcr150a", "one-setting-lands-in-next-group", "*/settings-groups-apart",
     "a write to group 6 changed group 7"},
    {"mb3", "timer-write-moves-setting", "*/timers-read-back",
     "holding 1037 (overcurrent pickup delay) changed from 3 s to 10 s"},
    {"micrologic-com", "metering-configuration-changes-protection", "*-configuration-applied",
     "metering-configuration-applied: fail: no request asked for this: register 9802 of protection"},
    {"generic", "write-lands-in-other-table", "*/fc06-reads-back", "coils 65531 changed from 0 to 1"}};

INSTANTIATE_TEST_SUITE_P(Families, CollateralDamage, testing::ValuesIn(damages));

TEST(FamilyState, TheClockIsSetAgainAfterAPowerCycle) {
  for (const Effect granted : {Effect::all, Effect::erase | Effect::operate}) {
    WatchedBench bench{profile_from("profiles/pact-mtz-x.xml")};
    bench.plan.granted = granted;
    const RunResult run = bench.run("*/power-up-resets-counters");
    EXPECT_EQ(run.count(Verdict::pass), 1U);
    EXPECT_NEAR(std::stod(bench.first["clock"]), std::stod(bench.state()["clock"]), 2);
    EXPECT_FALSE(has(left_changed_of(run), "the clock"));
  }
}

TEST(FamilyState, AnOpenedBreakerAndARaisedAlarmAreReported) {
  WatchedBench bench{profile_from("profiles/pact-mtz-x.xml")};
  close_breaker(bench);
  EXPECT_TRUE(has(left_changed_of(bench.run("*-open-breaker")), "the breaker's position: closed -> open"));
  WatchedBench cradle{profile_from("profiles/pact-mtz-x-eife.xml")};
  const std::vector<std::string> left = left_changed_of(cradle.run("*regrease-timers-at-bounds"));
  EXPECT_TRUE(has(left, "(cradle alarms)")) << join(left);
}

TEST(FamilyState, ABreakerThatCouldNotBeClosedAgainIsNotTripped) {
  WatchedBench bench{profile_from("profiles/pact-mtz-x.xml")};
  close_breaker(bench);
  for (auto& [user, password] : bench.plan.passwords) password = "9999";
  const RunResult run = bench.run("*-last-trip");
  EXPECT_EQ(run.cases[0].verdict, Verdict::skip) << run.cases[0].message;
  EXPECT_EQ(bench.changed("contact"), no_findings);
}

TEST(FamilyState, ARefusedInhibitLeavesNothingPending) {
  WatchedBench bench{profile_from("profiles/pact-mtz-x.xml")};
  for (auto& [user, password] : bench.plan.passwords) password = "9999";
  const RunResult run = bench.run("*inhibit*");
  EXPECT_FALSE(run.cases.empty());
  EXPECT_EQ(run.devices[0].trouble, "");
}

TEST(FamilyState, ABreakerThatIsFoundTrippedIsNeverClosed) {
  for (const char* name : {"profiles/mb3.xml", "profiles/dcr150a.xml"}) {
    WatchedBench bench{profile_from(name)};
    bench.device.perform("trip", bench.clock->now());
    bench.clock->sleep_until(bench.clock->now() + 1min);
    bench.first = bench.state();
    // The cases before the orders push the trip out of an MB3's log.
    const RunResult run = bench.run("*");
    EXPECT_EQ(findings_of(run, Verdict::inconclusive), no_findings) << name;
    EXPECT_EQ(bench.changed("contact"), no_findings) << name;
    EXPECT_TRUE(std::ranges::any_of(run.cases, [](const CaseResult& result) {
      return result.message.find("the fault may still be there") != std::string::npos;
    })) << name;
  }
}

}  // namespace
}  // namespace mbconform
