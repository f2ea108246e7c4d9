#include "harness/modbus/framer.hpp"

#include <gtest/gtest.h>

#include <random>

#include "harness/modbus/crc.hpp"
#include "harness/modbus/describe.hpp"
#include "harness/modbus/replies.hpp"
#include "harness/modbus/requests.hpp"

namespace mbconform {
namespace {

constexpr const char* rtu_read = "01 03 00 00 00 01 84 0A";
constexpr const char* mbap_read = "00 01 00 00 00 06 01 03 00 00 00 01";

ReplyFrame judged(Framing framing, const char* sent, const char* received) {
  const std::optional<ReplyFrame> found = framer_for(framing).find_reply(from_hex(sent), from_hex(received));
  return found ? *found : framer_for(framing).salvage_reply(from_hex(sent), from_hex(received));
}

TEST(Frames, MatchTheSpecificationsExamples) {
  EXPECT_EQ(to_hex(with_crc(from_hex("02 07"))), "02 07 41 12");
  EXPECT_EQ(to_hex(mbap_frame(TransactionId{0x1501}, UnitId::direct,
                              request::read({Table::holding, WireAddress{4}, 1}))),
            "15 01 00 00 00 06 FF 03 00 04 00 01");
  const std::pair<Bytes, const char*> requests[] = {
      {request::write(Function::write_coils, {Table::coils, WireAddress{19}, 10},
                      {1, 0, 1, 1, 0, 0, 1, 1, 1, 0}),
       "0F 00 13 00 0A 02 CD 01"},
      {request::write(Function::write_registers, {Table::holding, WireAddress{1}, 2}, {0x000A, 0x0102}),
       "10 00 01 00 02 04 00 0A 01 02"},
      {request::write_single(Table::coils, WireAddress{172}, 1), "05 00 AC FF 00"},
      {request::mask_write(WireAddress{4}, 0xF2, 0x25), "16 00 04 00 F2 00 25"},
      {request::read_records({{4, 1, 2}, {3, 9, 2}}), "14 0E 06 00 04 00 01 00 02 06 00 03 00 09 00 02"},
      {request::write_records({{4, 7, {0x06AF, 0x04BE, 0x100D}}}),
       "15 0D 06 00 04 00 07 00 03 06 AF 04 BE 10 0D"},
      {request::read_fifo(WireAddress{1246}), "18 04 DE"},
  };
  for (const auto& [built, printed] : requests) EXPECT_EQ(to_hex(built), printed);
}

TEST(Replies, DecodeTheSpecificationsExamples) {
  const auto values = [](const char* asked, const char* reply) {
    EXPECT_EQ(layout_flaw(from_hex(asked), from_hex(reply)), std::nullopt);
    return values_in(from_hex(asked), from_hex(reply));
  };
  EXPECT_EQ(values("01 00 13 00 13", "01 03 CD 6B 05"),
            (Values{1, 0, 1, 1, 0, 0, 1, 1, 1, 1, 0, 1, 0, 1, 1, 0, 1, 0, 1}));
  EXPECT_EQ(values("03 00 6B 00 03", "03 06 02 2B 00 00 00 64"), (Values{555, 0, 100}));
  EXPECT_EQ(
      values("14 0E 06 00 04 00 01 00 02 06 00 03 00 09 00 02", "14 0C 05 06 0D FE 00 20 05 06 33 CD 00 40"),
      (Values{0x0DFE, 0x0020, 0x33CD, 0x0040}));
  EXPECT_EQ(values("18 04 DE", "18 00 06 00 02 01 B8 12 84"), (Values{440, 4740}));
}

TEST(Framer, EncodesARequestAndAReplyToIt) {
  const Bytes pdu = from_hex("03 00 00 00 01");
  EXPECT_EQ(to_hex(rtu_framer().encode(UnitId{1}, pdu, TransactionId{9})), rtu_read);
  EXPECT_EQ(to_hex(mbap_framer().encode(UnitId{1}, pdu, TransactionId{1})), mbap_read);
  EXPECT_EQ(to_hex(rtu_framer().encode_reply(from_hex(rtu_read), from_hex("83 02"))), "01 83 02 C0 F1");
  EXPECT_EQ(to_hex(mbap_framer().encode_reply(from_hex(mbap_read), from_hex("83 02"))),
            "00 01 00 00 00 03 01 83 02");
}

TEST(Framer, KnowsWhereThePartsOfAFrameLie) {
  const std::tuple<Framing, const char*, const char*> frames[] = {{Framing::rtu, rtu_read, "84 0A"},
                                                                  {Framing::mbap, mbap_read, ""}};
  for (const auto& [framing, hex, checksum] : frames) {
    const Framer& framer = framer_for(framing);
    const Bytes frame = from_hex(hex);
    const auto part = [&](ByteSpan span) { return to_hex(slice(frame, span.offset, span.size)); };
    EXPECT_EQ(framer.framing(), framing);
    EXPECT_EQ(part(framer.pdu_byte_span(0)), "03");
    EXPECT_EQ(part(framer.checksum_span(frame.size())), checksum);
    std::size_t size = 0;
    for (const NamedField& field : framer.fields(frame.size())) size += field.size;
    EXPECT_EQ(size, frame.size());
    EXPECT_TRUE(framer.is_intact(frame));
    EXPECT_FALSE(framer.is_intact(slice(frame, 0, frame.size() - 1)));
  }
}

TEST(Frames, AreNotFoundUntilTheirLastByte) {
  // The data holds a whole exception frame, which must not be taken for the reply.
  const Bytes sent = rtu_frame(UnitId{1}, from_hex("03 00 00 00 03"));
  const Bytes reply = rtu_frame(UnitId{1}, from_hex("03 06 01 83 02 C0 F1 00"));
  for (std::size_t size = 0; size < reply.size(); ++size)
    EXPECT_FALSE(rtu_framer().find_reply(sent, slice(reply, 0, size))) << size;
  EXPECT_EQ(rtu_framer().find_reply(sent, reply).value().size, reply.size());
}

TEST(Frames, AreFoundBetweenStrayBytes) {
  const ReplyFrame frame = judged(Framing::rtu, rtu_read, "00 01 03 02 12 34 B5 33 00");
  EXPECT_EQ(frame.offset, 1U);
  EXPECT_EQ(to_hex(frame.pdu), "03 02 12 34");
  EXPECT_FALSE(frame.defect);
}

TEST(Frames, NameTheRuleThatAFaultyReplyBreaks) {
  const struct {
    Framing framing;
    const char* sent;
    const char* received;
    FormRule rule;
  } faults[] = {
      {Framing::rtu, rtu_read, "01 03 02 12 34", FormRule::crc},
      {Framing::rtu, rtu_read, "01 03 02 12 34 33 B5", FormRule::crc},
      {Framing::rtu, rtu_read, "01 03 12 34 FC AF", FormRule::reply_layout},
      {Framing::rtu, rtu_read, "01 03 00 02 12 34 E9 7D", FormRule::reply_layout},
      {Framing::rtu, "02 03 00 00 00 01 84 39", "01 03 02 12 34 B5 33", FormRule::address},
      {Framing::rtu, "01 01 10 00 00 01 F9 0A", "01 81 C0 40", FormRule::exception_layout},
      {Framing::mbap, mbap_read, "01 00 00 00 00 05 01 03 02 12 34", FormRule::transaction_id},
      {Framing::mbap, mbap_read, "00 01 00 01 00 05 01 03 02 12 34", FormRule::protocol_id},
      {Framing::mbap, mbap_read, "00 01 00 00 00 06 01 03 02 12 34", FormRule::length_field},
      {Framing::mbap, mbap_read, "00 01 00 00 00 04 01 03 02 12 34", FormRule::length_field},
      {Framing::mbap, mbap_read, "00 01 00 00 00 05 02 03 02 12 34", FormRule::unit_id},
      {Framing::mbap, mbap_read, "00 01 00 00 00 07 01 03 04 00 00 12 34", FormRule::reply_layout},
      {Framing::mbap, "00 01 00 00 00 02 01 83", "00 01 00 00 00 03 01 03 01", FormRule::function_code},
      {Framing::mbap, "00 01 00 00 00 06 01 01 00 00 00 01", "00 01 00 00 00 04 01 01 01 81",
       FormRule::reply_layout},
  };
  for (const auto& fault : faults) {
    EXPECT_EQ(judged(fault.framing, fault.sent, fault.received).defect.value().rule, fault.rule)
        << fault.received;
  }
}

TEST(Frames, TellADamagedReplyFromForeignBytes) {
  EXPECT_TRUE(rtu_framer().resembles_reply(from_hex(rtu_read), from_hex("03 02 12 34 B5 33")));
  EXPECT_FALSE(rtu_framer().resembles_reply(from_hex(rtu_read), from_hex("F8 80 78 00 E0")));
  EXPECT_FALSE(
      mbap_framer().resembles_reply(from_hex(mbap_read), from_hex("48 54 54 50 2F 31 2E 31 20 34 30 30")));
}

TEST(Frames, StayWithinAnyBytes) {
  std::mt19937 random{7};
  const auto draw = [&](std::uint8_t function) {
    Bytes bytes{function};
    for (auto size = random() % 12; size > 0; --size)
      bytes.push_back(low_byte(random() % 3 == 0 ? random() : random() % 7));
    return bytes;
  };
  for (int round = 0; round < 20000; ++round) {
    const std::uint8_t function = low_byte(random() % 45);
    const Bytes asked = draw(function);
    const Bytes reply = draw(function);
    const Bytes frame = rtu_frame(UnitId{1}, reply);
    const std::optional<ReplyFrame> found = rtu_framer().find_reply(rtu_frame(UnitId{1}, asked), frame);
    ASSERT_LE(found ? found->offset + found->size : 0, frame.size());
    ASSERT_EQ(rtu_framer().salvage_reply(rtu_frame(UnitId{1}, asked), frame).pdu, reply);
    ASSERT_FALSE(describe_request(asked).empty() || describe_reply(asked, reply).empty());
  }
}

}  // namespace
}  // namespace mbconform
