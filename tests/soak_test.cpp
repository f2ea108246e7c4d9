#include <gtest/gtest.h>

#include "harness/api/expect.hpp"
#include "harness/modbus/requests.hpp"
#include "harness/sim/simulated_device.hpp"
#include "reports/junit.hpp"
#include "virtual_bench.hpp"

namespace mbconform {
namespace {

/// A faultless device that grows slower by `creep` in each minute.
class Tiring final : public SerialStation {
 public:
  Tiring(const Profile& profile, Duration creep)
      : device_(profile, UnitId{1}),
        inner_(device_.add_serial_port(sim::conforming_timing(profile, profile.line))),
        creep_(creep) {}

  void on_character(std::uint8_t value, Instant start, bool damaged) override {
    inner_.on_character(value, start, damaged);
  }
  std::optional<Instant> next_timer() const override { return inner_.next_timer(); }
  std::vector<Emission> on_timer(Instant now) override {
    std::vector<Emission> emissions = inner_.on_timer(now);
    for (Emission& reply : emissions) reply.start += creep_ * (now.time_since_epoch() / 1min);
    return emissions;
  }

 private:
  sim::SimulatedDevice device_;
  SerialStation& inner_;
  Duration creep_;
};

/// Takes ten seconds, most of them waiting.
Case paced(
    const std::string& name, std::function<void()> judge = [] {}) {
  return {.id = "soak/data/" + name, .body = [judge = std::move(judge)](Device& device) {
            const Instant start = device.now();
            device.fetch(request::read({Table::holding, WireAddress{0}, 1}));
            device.wait(start + 10s - device.now());
            judge();
          }};
}

RunResult soak(std::vector<Case> cases, Duration duration, Duration creep = {},
               const AdapterModel& adapter = {}) {
  const Profile profile = plain_profile();
  Tiring device{profile, creep};
  return run_on_line(profile, device, std::move(cases), adapter, {.duration = duration});
}

TEST(Soak, CountsEveryRoundAndKeepsTheFirstAttemptOfEachVerdict) {
  unsigned calls = 0;
  const RunResult run = soak({paced("steady"), paced("flaky",
                                                     [&] {
                                                       if (++calls % 10 == 0) fail("the tenth");
                                                     })},
                             1990s);
  ASSERT_EQ(run.cases.size(), 2U);
  EXPECT_EQ(run.devices[0].soak.value().rounds, 100U);
  EXPECT_EQ(run.devices[0].soak->periods.size(), 12U);
  EXPECT_EQ(run.cases[0].rounds.value().describe(), "100: 100 pass");
  EXPECT_EQ(run.cases[1].rounds.value().describe(), "100: 90 pass, 10 fail (10 %)");
  EXPECT_EQ(run.cases[1].verdict, Verdict::fail);
  ASSERT_EQ(run.cases[1].attempts.size(), 2U);
  EXPECT_TRUE(run.cases[1].attempts[1].notes.back().starts_with("in round 10,"));
  EXPECT_LT(to_junit(run).size(), 4000U);
}

TEST(Soak, ReportsADriftOnlyBeyondTheUncertainty) {
  const auto has_moved = [](Duration creep, const std::string& adapter) {
    return soak({paced("steady")}, 1h, creep, AdapterModel::parse(adapter))
        .devices[0]
        .soak.value()
        .drifts.at(0)
        .has_moved();
  };
  EXPECT_FALSE(has_moved(0us, "ideal"));
  EXPECT_TRUE(has_moved(50us, "ideal"));
  EXPECT_FALSE(has_moved(0us, "usb-16ms,stalls"));
  EXPECT_TRUE(has_moved(1ms, "usb-16ms"));
}

TEST(Soak, EndsAtOnceWhenNothingIsLeftToRun) {
  const RunResult run = soak({paced("skips", [] { skip("not here"); })}, 8h);
  EXPECT_EQ(run.devices[0].soak.value().rounds, 1U);
  EXPECT_EQ(run.cases.at(0).verdict, Verdict::skip);
}

TEST(Soak, KeepsToTheBudgetOfBreakerOperations) {
  Profile profile = plain_profile();
  profile.blocks = parse_profile(R"(<profile format="1" id="p"><functions supported="3 6"/>
    <block table="holding" from="200" to="200" access="rw"/></profile>)")
                       .blocks;
  Case moves{
      .id = "soak/commands/moves",
      .body = [](Device& device) { device.ask(request::write_single(Table::holding, WireAddress{200}, 1)); },
      .effects = Effect::write | Effect::operate};
  moves.operations = 1;
  BusPlan bus = plan_bus({.target = simulated_target({profile.line}), .devices = {{.profile = profile}}}, {});
  bus.devices[0].cases = {moves};
  bus.devices[0].operation_budget = 3;
  EXPECT_EQ(run_buses({bus}, {.duration = 8h}).cases.at(0).rounds.value().describe(), "3: 3 pass");
}

}  // namespace
}  // namespace mbconform
