#include "harness/safety/password_mask.hpp"

#include <gtest/gtest.h>

#include "harness/modbus/crc.hpp"

namespace mbconform {
namespace {

Bytes framed(std::string_view hex) {
  Bytes bytes = from_hex(hex);
  const std::uint16_t crc = crc16(bytes);
  bytes.insert(bytes.end(), {low_byte(crc), high_byte(crc)});
  return bytes;
}

TEST(PasswordMask, MasksAPasswordThatIsReadBackInPiecesWithItsCrc) {
  const Bytes reply = framed("01 03 04 5A 71 37 78");
  std::vector<TrafficEvent> events{{.kind = TrafficKind::sent, .bytes = framed("01 03 00 00 00 02")},
                                   {.kind = TrafficKind::received, .bytes = slice(reply, 0, 5)},
                                   {.kind = TrafficKind::received, .bytes = slice(reply, 5)}};
  PasswordMask mask{{"Zq7x"}};
  mask.mask(events);
  EXPECT_EQ(to_hex(events[0].bytes), "01 03 00 00 00 02 C4 0B");
  EXPECT_EQ(to_hex(events[1].bytes), "01 03 04 2A 2A");
  EXPECT_EQ(to_hex(events[2].bytes), "2A 2A 2A 2A");
  EXPECT_EQ(events[1].masked, (std::vector<unsigned>{3, 4}));

  Attempt attempt{.message = "register 0 is 0x5A71", .evidence = {{"received", to_hex(reply), "Zq7x"}}};
  mask.redact(attempt);
  EXPECT_EQ(attempt.message, "register 0 is ****");
  EXPECT_EQ(attempt.evidence[0].bytes, "01 03 04 2A 2A 2A 2A 2A 2A");
  EXPECT_EQ(attempt.evidence[0].meaning, "****");
  EXPECT_EQ(attempt.notes.at(0), password_came_back);
}

TEST(PasswordMask, MasksAPasswordThatIsSentWhereTheProfileHasNone) {
  std::vector<TrafficEvent> events{
      {.kind = TrafficKind::sent, .bytes = framed("01 10 00 00 00 02 04 5A 71 37 78")}};
  PasswordMask{{"Zq7x"}}.mask(events);
  EXPECT_EQ(to_hex(events[0].bytes), "01 10 00 00 00 02 04 2A 2A 2A 2A 2A 2A");
}

TEST(PasswordMask, AllowsNoCutWithinAPasswordOrBeforeItsChecksum) {
  const auto can_cut_after = [](const char* received, std::vector<unsigned> sent_secret = {}) {
    const std::vector<TrafficEvent> events{
        {.kind = TrafficKind::sent, .bytes = Bytes(8), .masked = std::move(sent_secret)},
        {.kind = TrafficKind::received, .bytes = from_hex(received)}};
    return PasswordMask{{"Zq7x"}}.can_cut_after(events);
  };
  EXPECT_TRUE(can_cut_after("01 03 02 12 34 B5 33"));
  EXPECT_FALSE(can_cut_after("01 03 04 5A"));
  EXPECT_FALSE(can_cut_after("01 03 06 5A 71 37 78 00"));
  EXPECT_FALSE(can_cut_after("01 10", {3, 4}));
}

TEST(PasswordMask, LeavesANumberThatOnlyContainsThePassword) {
  EXPECT_EQ(without_passwords("baud=19200 pin=1920", {"1920"}), "baud=19200 pin=****");
}

}  // namespace
}  // namespace mbconform
