// A failure that the line may have caused stands only if it shows again.

#include <gmock/gmock.h>

#include "harness/api/expect.hpp"
#include "harness/modbus/requests.hpp"
#include "meddler.hpp"

namespace mbconform {
namespace {

using testing::Contains;
using testing::HasSubstr;

constexpr Span seven_registers{Table::holding, WireAddress{5}, 7};

bool is_reply_with_seven_registers(const Bytes& frame) {
  return frame.size() == 19;
}

class Confirmation : public testing::Test {
 protected:
  static Case reading(const Values& expected = Values(7)) {
    return {.id = "read",
            .body = [=](Device& dut) { expect(dut.ask(request::read(seven_registers))).holds(expected); }};
  }

  /// The verdict of the last case, and those of its attempts.
  std::string verdicts(std::vector<Case> cases) {
    run = run_on_line(profile, device, std::move(cases));
    std::vector<std::string> names;
    for (const Attempt& attempt : run.cases.back().attempts) names.emplace_back(name_of(attempt.verdict));
    return std::string{name_of(run.cases.back().verdict)} + ": " + join(names, " ");
  }

  void lose_replies_to_the_read(int count) {
    device.loses = [count](const Bytes& frame) mutable {
      return is_reply_with_seven_registers(frame) && count-- > 0;
    };
  }

  Profile profile = plain_profile();
  Meddler device{profile};
  RunResult run;
};

TEST_F(Confirmation, ALostReplyIsCountedAndFailsNothing) {
  lose_replies_to_the_read(1);
  EXPECT_EQ(verdicts({reading()}), "pass: inconclusive pass");
  EXPECT_THAT(run.devices[0].notes, Contains(HasSubstr("line: 1 of ")));
}

TEST_F(Confirmation, ADamagedReplyIsCountedAndFailsNothing) {
  Case damaged = reading();
  damaged.body = [this, read = damaged.body, is_first = std::make_shared<bool>(true)](Device& dut) {
    if (std::exchange(*is_first, false)) device.on_next_reply = [](Emission& reply) { reply.bytes[4] ^= 1U; };
    read(dut);
  };
  EXPECT_EQ(verdicts({damaged}), "pass: inconclusive pass");
  EXPECT_THAT(run.devices[0].notes, Contains(HasSubstr("line: 1 of ")));
}

TEST_F(Confirmation, ARequestThatIsAlwaysDroppedFails) {
  lose_replies_to_the_read(1000);
  EXPECT_EQ(verdicts({reading()}), "fail: fail fail fail fail");
  EXPECT_EQ(run.devices[0].notes, no_findings);
}

TEST_F(Confirmation, NoRepeatHidesADeviceThatLosesTheRequestAfterABadFrame) {
  sim::SimulatedDevice faulty{profile, UnitId{1}, "rtu-lost-after-noise"};
  run = run_on_line(profile, faulty.add_serial_port(sim::conforming_timing(profile, profile.line)),
                    cases_matching(profile, "*/recovers-after-noise"));
  EXPECT_EQ(run.cases.at(0).verdict, Verdict::fail);
}

TEST_F(Confirmation, AWrongAnswerWithAGoodCrcStandsAtOnce) {
  EXPECT_EQ(verdicts({reading(Values(7, 1))}), "fail: fail");
}

TEST_F(Confirmation, AWantedSilenceIsCheckedAgainOnceTheLineHasLostAFrame) {
  const Case silence{.id = "silence", .body = [](Device& dut) {
                       dut.frames().send_expecting_silence(
                           dut.frames().make(request::read(seven_registers.part(0, 6))), dut.silence());
                     }};
  device.loses = [lost = std::set<std::size_t>{}](const Bytes& frame) mutable {
    return frame.size() >= 17 && frame.size() <= 19 && lost.insert(frame.size()).second;
  };
  EXPECT_THAT(verdicts({reading(), silence}), testing::StartsWith("fail: pass fail"));
}

TEST_F(Confirmation, ACaseThatMovesAContactIsNotRepeatedBeyondTheBudget) {
  int trips = 0;
  Case tripping = reading();
  tripping.body = [read = tripping.body](Device& dut) {
    dut.rig().perform("trip");
    read(dut);
  };
  tripping.effects = Effect::operate;
  tripping.operations = 1;
  lose_replies_to_the_read(1000);
  BusPlan bus = bus_on_line(profile, device, {tripping});
  bus.devices[0].actions["trip"] = [&] { ++trips; };
  bus.devices[0].operation_budget = 2;
  const CaseResult result = run_buses({bus}).cases.at(0);
  EXPECT_EQ(trips, 2);
  EXPECT_EQ(result.verdict, Verdict::inconclusive);
  EXPECT_THAT(result.message, HasSubstr("could not be repeated"));
}

}  // namespace
}  // namespace mbconform
