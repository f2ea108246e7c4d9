// The frames that chapter 2 of the manual prints. They test the codec and are never sent: some would switch
// protection off or overwrite a counter.

#include <gtest/gtest.h>

#include "harness/modbus/framer.hpp"
#include "harness/modbus/replies.hpp"
#include "harness/modbus/requests.hpp"

namespace mbconform::dcr150 {
namespace {

std::string framed(const Bytes& pdu) {
  return to_hex(rtu_frame(UnitId{2}, pdu));
}

/// Checks that `pdu` is framed as `sent`, and that `received` is a flawless reply to it. Returns its PDU.
Bytes reply_to(const Bytes& pdu, const char* sent, const char* received) {
  EXPECT_EQ(framed(pdu), sent);
  const ReplyFrame reply = rtu_framer().find_reply(from_hex(sent), from_hex(received)).value();
  EXPECT_FALSE(reply.defect) << received;
  EXPECT_EQ(framed(reply.pdu), received);
  return reply.pdu;
}

Values items_read(Span span, const char* sent, const char* received) {
  return values_in(request::read(span), reply_to(request::read(span), sent, received));
}

TEST(Dcr150PrintedFrames, Reads) {
  EXPECT_EQ(items_read({Table::coils, WireAddress{3}, 14}, "02 01 00 03 00 0E 4D FD", "02 01 02 FF 3F FC 1C"),
            Values(14, 1));
  EXPECT_EQ(
      items_read({Table::discrete, WireAddress{5}, 14}, "02 02 00 05 00 0E E9 FC", "02 02 02 00 00 FD B8"),
      Values(14, 0));
  EXPECT_EQ(items_read({Table::holding, WireAddress{4}, 4}, "02 03 00 04 00 04 05 FB",
                       "02 03 08 00 00 00 00 00 00 00 00 9A 93"),
            Values(4, 0));
}

TEST(Dcr150PrintedFrames, Function04RepeatsTheCrcsOfFunction03) {
  const char* const sent = "02 04 00 04 00 04 B0 3B";
  const Span span{Table::input, WireAddress{4}, 4};
  EXPECT_EQ(items_read(span, sent, "02 04 08 00 00 00 00 00 00 00 00 2B 49"), Values(4, 0));

  EXPECT_NE(framed(request::read(span)), "02 04 00 04 00 04 05 FB");
  const Bytes printed = from_hex("02 04 08 00 00 00 00 00 00 00 00 9A 93");
  EXPECT_FALSE(rtu_framer().find_reply(from_hex(sent), printed));
  EXPECT_EQ(rtu_framer().salvage_reply(from_hex(sent), printed).defect.value().rule, FormRule::crc);
}

TEST(Dcr150PrintedFrames, Writes) {
  reply_to(request::write_single(Table::coils, WireAddress{5}, 1), "02 05 00 05 FF 00 9C 08",
           "02 05 00 05 FF 00 9C 08");
  reply_to(request::write_single(Table::holding, WireAddress{0x200}, 5), "02 06 02 00 00 05 48 42",
           "02 06 02 00 00 05 48 42");
  reply_to(request::write(Function::write_registers, {Table::holding, WireAddress{4}, 4},
                          {1000, 2000, 3000, 4000}),
           "02 10 00 04 00 04 08 03 E8 07 D0 0B B8 0F A0 6B 43", "02 10 00 04 00 04 80 38");
}

TEST(Dcr150PrintedFrames, Function15SetsPaddingBitsThatTheCodecLeavesClear) {
  const Span span{Table::coils, WireAddress{3}, 13};
  reply_to(request::write_multiple(span, from_hex("AA AA")), "02 0F 00 03 00 0D 02 AA AA 0E 50",
           "02 0F 00 03 00 0D 64 3D");
  const Values bits = unpack(Table::coils, from_hex("AA AA"), span.count);
  EXPECT_EQ(bits, (Values{0, 1, 0, 1, 0, 1, 0, 1, 0, 1, 0, 1, 0}));
  EXPECT_EQ(to_hex(request::write(Function::write_coils, span, bits)), "0F 00 03 00 0D 02 AA 0A");
}

TEST(Dcr150PrintedFrames, Identification) {
  const Bytes pdu = request::identify(IdentityAccess::basic);
  EXPECT_EQ(framed(pdu), "02 2B 0E 01 00 34 77");
  // The manual gives the reply's header and lengths, but no values. These are stand-ins.
  const Bytes reply =
      from_hex("2B 0E 01 01 00 00 03 00 04 56 56 56 56 01 06 50 50 50 50 50 50 02 07 52 52 52 52 52 52 52");
  ASSERT_EQ(layout_flaw(pdu, reply), std::nullopt);
  EXPECT_EQ(identity_in(reply).conformity_level, 1);
  EXPECT_EQ(identity_in(reply).objects,
            (std::vector<IdentityObject>{{0, Bytes(4, 'V')}, {1, Bytes(6, 'P')}, {2, Bytes(7, 'R')}}));
}

}  // namespace
}  // namespace mbconform::dcr150
