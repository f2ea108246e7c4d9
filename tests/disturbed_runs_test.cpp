// What the runner does when a device is late, hangs, babbles or is not there.

#include <gtest/gtest.h>

#include "harness/api/expect.hpp"
#include "harness/modbus/requests.hpp"
#include "meddler.hpp"

namespace mbconform {
namespace {

constexpr Span first{Table::holding, WireAddress{5}, 1};
constexpr Span second{Table::holding, WireAddress{50}, 1};

class DisturbedRun : public testing::Test {
 protected:
  static Case step(const std::string& name, std::function<void(Device&)> body,
                   Effect effects = Effect::write) {
    return {.id = name, .body = std::move(body), .effects = effects};
  }

  std::string verdicts(std::vector<Case> cases, const RunSettings& settings = {}) {
    run = run_on_line(profile, device, std::move(cases), {}, settings);
    std::vector<std::string> names;
    names.reserve(run.cases.size());
    for (const CaseResult& result : run.cases) names.emplace_back(name_of(result.verdict));
    return join(names, " ");
  }

  Profile profile = plain_profile();
  Meddler device{profile};
  RunResult run;
  Case still_zero = step("still-zero", [](Device& dut) { expect(dut.ask(request::read(first))).holds({0}); });
};

TEST_F(DisturbedRun, ALateReplyIsNeverTakenForALaterAnswer) {
  for (const Duration delay : {1100ms, 2900ms, 3400ms, 6000ms}) {
    Meddler late{profile};
    bool is_first = true;
    const Case delayed = step("delayed", [&](Device& dut) {
      dut.fetch(request::write_single(Table::holding, second.first, 0x7777));
      if (std::exchange(is_first, false)) late.on_next_reply = [&](Emission& reply) { reply.start += delay; };
      expect(dut.ask(request::read(second))).served();
    });
    // Its replies have the late one's shape, and it is still asking when that comes.
    const Case polling = step("polling", [](Device& dut) {
      for (int round = 0; round < 60; ++round, dut.wait(97ms))
        expect(dut.ask(request::read(first))).holds({0});
    });
    const RunResult result = run_on_line(profile, late, {delayed, polling});
    EXPECT_NE(result.cases[0].attempts.at(0).message.find("reply"), std::string::npos) << delay.count();
    EXPECT_EQ(result.cases[1].message, "") << delay.count();
  }
}

TEST_F(DisturbedRun, AHangFailsTheCaseThatCausedItAndTheRunGoesOn) {
  const Case hanging = step("hanging", [&](Device& dut) {
    dut.fetch(request::write_single(Table::holding, first.first, 1));
    device.mute_until = dut.now() + 5s;
  });
  EXPECT_EQ(verdicts({hanging, still_zero}), "fail pass");
  EXPECT_EQ(run.devices[0].trouble, "");
}

TEST_F(DisturbedRun, ADeviceThatStaysAwayEndsTheRunAndNamesWhatIsLeftChanged) {
  const Case fatal = step("fatal", [&](Device& dut) {
    dut.fetch(request::write_single(Table::holding, first.first, 1));
    device.mute_until = Instant::max();
  });
  EXPECT_EQ(verdicts({fatal, still_zero, still_zero}), "fail error skip");
  EXPECT_NE(run.devices[0].trouble.find("left changed (holding 0-11)"), std::string::npos)
      << run.devices[0].trouble;
  EXPECT_EQ(exit_status(run), ExitStatus::failed);
}

TEST_F(DisturbedRun, ADeviceThatNeverAnswersGivesOneMessage) {
  device.mute_until = Instant::max();
  EXPECT_EQ(verdicts({still_zero, still_zero, still_zero}), "error skip skip");
  EXPECT_NE(run.cases[0].message.find("baud rate, the parity"), std::string::npos);
  EXPECT_EQ(exit_status(run), ExitStatus::rig_failed);
}

TEST_F(DisturbedRun, AFailingCaseHasItsValuesPutBack) {
  const Case failing = step("failing", [](Device& dut) {
    dut.fetch(request::write_single(Table::holding, first.first, 1));
    fail("on purpose");
  });
  EXPECT_EQ(verdicts({failing, still_zero}), "fail pass");
}

TEST_F(DisturbedRun, AnUndeclaredWriteNeverReachesTheLine) {
  const Case sneaky = step(
      "sneaky", [](Device& dut) { dut.ask(request::write_single(Table::holding, first.first, 1)); },
      Effect::read);
  EXPECT_EQ(verdicts({sneaky}), "error");
  for (const TrafficEvent& event : run.cases[0].attempts[0].traffic.events())
    EXPECT_TRUE(event.kind != TrafficKind::sent || event.bytes[1] == 3);
}

TEST_F(DisturbedRun, BabblingFailsOneCase) {
  const Case provoking = step("provoking", [&](Device& dut) {
    device.on_next_reply = [](Emission& reply) { reply.bytes.resize(6000, 0x55); };
    dut.read(first);
  });
  EXPECT_EQ(verdicts({provoking, still_zero}), "fail pass");
}

TEST_F(DisturbedRun, ARetryShowsEveryAttemptAndNeverGivesACleanPass) {
  int tries = 0;
  const Case flaky = step("flaky", [&](Device&) {
    if (++tries == 2) fail("second try");
  });
  EXPECT_EQ(verdicts({flaky}, {.repeat = 3, .retries = 2}), "warn");
  EXPECT_EQ(run.cases[0].attempts.size(), 4U);
}

TEST_F(DisturbedRun, WithoutRetriesTheWorstRepetitionCounts) {
  int tries = 0;
  const Case flaky = step("flaky", [&](Device&) {
    if (++tries == 2) fail("second try");
  });
  EXPECT_EQ(verdicts({flaky}, {.repeat = 3}), "fail");
  EXPECT_EQ(run.cases[0].message, "second try");
}

}  // namespace
}  // namespace mbconform
