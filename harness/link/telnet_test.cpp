#include "harness/link/telnet.hpp"

#include <gtest/gtest.h>

namespace mbconform {
namespace {

using Setting = ComPortClient::Setting;

TEST(ComPortClient, SendsItsSettingsOnceTheServerAgrees) {
  ComPortClient client{{.baud = 9600}};
  EXPECT_EQ(to_hex(client.decode(from_hex("FF FD 2C")).answer),
            "FF FA 2C 01 00 00 25 80 FF F0 FF FA 2C 02 08 FF F0 FF FA 2C 03 03 FF F0 FF FA 2C 04 01 FF F0 FF "
            "FA 2C 05 01 FF F0");
  EXPECT_TRUE(client.decode(from_hex("FF FD 2C")).answer.empty());
  client.decode(from_hex("FF FA 2C 65 00 00 25 80 FF F0 FF FA 2C 66 08 FF F0 FF FA 2C 67 01 FF F0"));
  EXPECT_FALSE(client.is_configured());
  client.decode(from_hex("FF FA 2C 68 01 FF F0"));
  EXPECT_TRUE(client.is_configured());
  EXPECT_TRUE(client.took(Setting::baud));
  EXPECT_FALSE(client.took(Setting::parity));
}

TEST(ComPortClient, NoticesThatBinaryModeIsRefusedInEitherDirection) {
  for (const auto& [answer, is_refusal] :
       {std::pair{"FF FD 00 FF FB 00 FF FC 03", false}, {"FF FE 00", true}, {"FF FC 00", true}}) {
    ComPortClient client{{}};
    client.decode(from_hex(answer));
    EXPECT_EQ(client.refuses_binary(), is_refusal) << answer;
  }
}

TEST(ComPortClient, SeparatesDataFromCommandsAcrossAnySplit) {
  ComPortClient client{{}};
  ComPortClient::Decoded all;
  for (const std::uint8_t byte : from_hex("01 FF FF FF FB 01 0D 00 FF FA 2C 6B FF FF FF F0 FF F1 02")) {
    const ComPortClient::Decoded part = client.decode(Bytes{byte});
    append(all.data, part.data);
    append(all.answer, part.answer);
  }
  EXPECT_EQ(to_hex(all.data), "01 FF 0D 00 02");
  EXPECT_EQ(to_hex(all.answer), "FF FE 01");
  EXPECT_EQ(to_hex(ComPortClient::escape(from_hex("FF 00 FF"))), "FF FF 00 FF FF");
}

}  // namespace
}  // namespace mbconform
