#include <gtest/gtest.h>

#include "harness/sim/test_bench.hpp"

namespace mbconform::sim {
namespace {

constexpr const char* request = "00 01 00 00 00 06 01 03 00 00 00 01";
constexpr const char* reply = "00 01 00 00 00 05 01 03 02 00 00";

TEST(TcpPort, AnswersASegmentAsItsHeaderSays) {
  const std::pair<std::string, std::string> steps[] = {
      {"15 01 00 00 00 06 FF 03 00 04 00 01", "15 01 00 00 00 05 FF 03 02 00 00"},
      {"00 01 00 00 00 02 00 07", "00 01 00 00 00 03 00 07 00"},
      {"00 01 00 00 00 02 09 07", "00 01 00 00 00 03 09 87 0B"},
      {"00 01 00 00 00 02 01 83", "00 01 00 00 00 03 01 83 01"},
      {"00 01 00 00 00 02 01 07 00 02 00 00 00 02 01 07",
       "00 01 00 00 00 03 01 07 00 00 02 00 00 00 03 01 07 00"},
      {"00 01 00 01 00 02 01 07 00 02 00 00 00 02 01 07", "00 02 00 00 00 03 01 07 00"},
      {"00 01 00 00 00 FF 01 17 00 00 00 01 00 00 00 7A F4" + zeros(244), "00 01 00 00 00 03 01 97 03"},
      {"00 01 00 00 00 FF 01 03", "closed"},
      {"00 01 00 00 01 00 01 10", "closed"},
      {"00 01 00 00 00 00 01 03 00 00 00 01", "closed"},
      {"00 01 00 00 00 01 01", "closed"},
  };
  for (const auto& [segment, expected] : steps) {
    Bench bench;
    EXPECT_EQ(bench.send(bench.connect(), segment), expected) << segment;
  }
}

TEST(TcpPort, ReassemblesEachConnectionByItself) {
  Bench bench;
  const ConnectionId slow = bench.connect();
  const ConnectionId other = bench.connect();
  std::string answer;
  for (const std::uint8_t byte : from_hex(request)) {
    answer += bench.send(slow, to_hex(Bytes{byte}));
    EXPECT_EQ(bench.send(other, request), reply);
  }
  EXPECT_EQ(answer, reply);
}

TEST(TcpPort, ClosesTheLongestUnusedConnectionForANewcomer) {
  Bench bench;
  const ConnectionId clients[] = {bench.connect(), bench.connect(), bench.connect(), bench.connect()};
  bench.send(clients[0], request);
  EXPECT_EQ(bench.send(bench.connect(), request), reply);
  EXPECT_EQ(bench.received(clients[0]), "");
  EXPECT_EQ(bench.received(clients[1]), "closed");
}

TEST(TcpPort, SharesTheDeviceWithTheSerialPort) {
  Bench bench;
  const ConnectionId client = bench.connect();
  bench.ask("06 00 00 12 34");
  EXPECT_EQ(bench.send(client, request), "00 01 00 00 00 05 01 03 02 12 34");
  bench.ask("08 00 04 00 00");
  EXPECT_EQ(bench.send(client, request), "");
  bench.perform("power-cycle");
  bench.wait(1ms);
  EXPECT_EQ(bench.received(client), "closed");
}

}  // namespace
}  // namespace mbconform::sim
