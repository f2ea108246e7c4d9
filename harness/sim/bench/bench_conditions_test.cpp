#include <gtest/gtest.h>

#include "harness/input/input_error.hpp"
#include "harness/link/virtual_line.hpp"
#include "harness/sim/test_bench.hpp"

namespace mbconform::sim {
namespace {

const std::string read_one = "03 00 00 00 01";
const std::string zero = "03 02 00 00";
const std::string tcp_read = "00 01 00 00 00 06 01 03 00 00 00 01";
const std::string tcp_zero = "00 01 00 00 00 05 01 03 02 00 00";

Bench under(const std::vector<std::string>& conditions, std::uint64_t seed = 1) {
  const Profile& profile = generic_profile();
  return {"", profile, conforming_timing(profile, profile.line), nullptr, {}, conditions, seed};
}

std::vector<std::string> answers(Bench& bench, unsigned count, const std::string& pdu = read_one) {
  std::vector<std::string> all(count);
  for (std::string& answer : all) answer = bench.ask(pdu);
  return all;
}

std::string rejection(const std::vector<std::string>& conditions, UnitId unit = UnitId{1}) {
  try {
    const SimulatedDevice device{generic_profile(), unit, "", nullptr, {}, conditions};
  } catch (const InputError& error) {
    return error.what();
  }
  return "accepted";
}

/// Of the first answer that gets through.
unsigned counter(Bench& bench, const std::string& sub_function) {
  Bytes reply;
  for (const std::string& answer : answers(bench, 5, "08 00 " + sub_function + " 00 00")) {
    if (reply.empty() && answer.starts_with("08")) reply = from_hex(answer);
  }
  return reply.empty() ? 0 : word_at(reply, 3);
}

TEST(BenchConditions, ExplainWhatTheyReject) {
  EXPECT_EQ(rejection({"frame-los"}), "no condition 'frame-los'; did you mean 'frame-loss'?");
  EXPECT_EQ(rejection({"closes-after-reply=1"}), "condition 'closes-after-reply': it takes no value");
  EXPECT_EQ(rejection({"gap", "gap=1s"}), "condition 'gap' is given twice");
  for (const char* wrong : {"gap=", "gap=0s", "gap=soon", "busy-every=0", "frame-loss=1s"})
    EXPECT_TRUE(rejection({wrong}).starts_with("condition '")) << wrong;
  EXPECT_NE(rejection({"second-master"}, UnitId{5}), "accepted");
}

TEST(BenchConditions, FrameLossStrikesBothDirectionsAsTheSeedSays) {
  Bench bench = under({"frame-loss=10"});
  Bench same = under({"frame-loss=10"});
  Bench other = under({"frame-loss=10"}, 2);
  const std::vector<std::string> seen = answers(bench, 1000);
  EXPECT_EQ(seen, answers(same, 1000));
  EXPECT_NE(seen, answers(other, 1000));
  EXPECT_EQ(std::ranges::count(seen, "") + std::ranges::count(seen, zero), 1000);
  EXPECT_NEAR(static_cast<double>(std::ranges::count(seen, "")), 190, 40);
  EXPECT_NEAR(counter(bench, "0B"), 900, 40);
  EXPECT_EQ(counter(bench, "0C"), 0U);
}

TEST(BenchConditions, FrameDamageGivesBadCrcsInBothDirections) {
  Bench bench = under({"frame-damage=10"});
  const std::vector<std::string> seen = answers(bench, 1000);
  EXPECT_NEAR(static_cast<double>(std::ranges::count(seen, "bad CRC")), 90, 40);
  EXPECT_NEAR(static_cast<double>(std::ranges::count(seen, "")), 100, 40);
  EXPECT_NEAR(counter(bench, "0C"), static_cast<double>(std::ranges::count(seen, "")), 3);
}

TEST(BenchConditions, SecondMasterIsHeardByTheHostAndTheDevice) {
  const Profile& profile = generic_profile();
  SimulatedDevice device{profile, UnitId{1}, "", nullptr, {}, {"second-master"}};
  VirtualClock clock;
  VirtualLine line{clock, profile.line};
  line.attach(device.add_serial_port(conforming_timing(profile, profile.line)));
  const std::unique_ptr<Link> link = line.open();
  const auto listen = [&](Duration time) {
    Bytes heard;
    const Instant end = clock.now() + time;
    while (const std::optional<Arrival> arrival = link->read(end)) append(heard, arrival->bytes);
    return to_hex(heard);
  };

  const std::string poll = framed("05 03 00 00 00 03") + " " + framed("05 03 06 00 E6 01 F4 00 2A");
  EXPECT_EQ(listen(4s), poll + " " + poll);
  link->write(from_hex(framed("01 08 00 0B 00 00")));
  EXPECT_EQ(listen(30ms), framed("01 08 00 0B 00 05"));
}

TEST(BenchConditions, GapDropsARequestThatComesTooSoon) {
  Bench bench = under({"gap=300ms"});
  EXPECT_EQ(answers(bench, 3), (std::vector<std::string>{zero, "", zero}));

  const ConnectionId connection = bench.connect();
  EXPECT_EQ(bench.send(connection, tcp_read), tcp_zero);
  EXPECT_EQ(bench.send(connection, "00 01 00 00"), "");
  bench.wait(300ms);
  EXPECT_EQ(bench.send(connection, "00 06 01 03 00 00 00 01"), "");
  EXPECT_EQ(bench.send(connection, tcp_read), tcp_zero);
}

TEST(BenchConditions, AConnectionStartsDeafAndEndsWithItsReply) {
  Bench bench = under({"after-connect", "closes-after-reply"});
  const ConnectionId connection = bench.connect();
  bench.wait(990ms);
  EXPECT_EQ(bench.send(connection, tcp_read), "");
  bench.wait(10ms);
  EXPECT_EQ(bench.send(connection, tcp_read), tcp_zero + " closed");
}

TEST(BenchConditions, BusyAfterWriteExecutesNothing) {
  Bench bench = under({"busy-after-write"});
  EXPECT_EQ(bench.ask("06 01 2C 00 01"), "86 02");
  EXPECT_EQ(bench.ask("06 00 00 00 01"), "06 00 00 00 01");
  EXPECT_EQ(bench.ask("06 00 00 00 02"), "86 06");
  EXPECT_EQ(bench.ask(read_one), "83 06");
  bench.wait(1500ms);
  EXPECT_EQ(bench.ask(read_one), "03 02 00 01");
}

TEST(BenchConditions, BusyEveryRefusesOneRequestInSeven) {
  Bench bench = under({"busy-every"});
  const std::vector<std::string> seen = answers(bench, 70);
  EXPECT_EQ(std::ranges::count(seen, "83 06"), 10);
  EXPECT_EQ(std::ranges::count(seen, zero), 60);
}

TEST(BenchConditions, LateWritesShowOneAfterTheOther) {
  Bench bench = under({"late-writes"});
  EXPECT_EQ(bench.ask("06 00 00 00 01"), "06 00 00 00 01");
  EXPECT_EQ(bench.ask("06 00 00 00 02"), "06 00 00 00 02");
  EXPECT_EQ(answers(bench, 3), (std::vector<std::string>{zero, "03 02 00 01", "03 02 00 02"}));

  EXPECT_EQ(bench.ask("05 00 01 FF 00"), "05 00 01 FF 00");
  EXPECT_EQ(answers(bench, 3, "01 00 00 00 02"),
            (std::vector<std::string>{"01 01 00", "01 01 00", "01 01 02"}));
}

TEST(FaultsLikeConditions, OneIgnoresEvery50thRequest) {
  Bench bench{"rtu-drops-some-requests"};
  std::vector<std::string> expected(100, zero);
  expected[49] = expected[99] = "";
  EXPECT_EQ(answers(bench, 100), expected);
}

TEST(FaultsLikeConditions, OneIsSlowAfterATcpReply) {
  Bench bench{"tcp-slow-after-reply"};
  const ConnectionId connection = bench.connect();
  EXPECT_EQ(bench.send(connection, tcp_read), tcp_zero);
  bench.wait(95ms);
  EXPECT_EQ(bench.send(connection, tcp_read), "");
  bench.wait(5ms);
  EXPECT_EQ(bench.send(connection, tcp_read), tcp_zero);
}

}  // namespace
}  // namespace mbconform::sim
