#include "harness/safety/gate.hpp"

#include <gtest/gtest.h>

#include "harness/modbus/framer.hpp"
#include "harness/profile/load.hpp"
#include "harness/result/outcome.hpp"

namespace mbconform {
namespace {

Profile breaker(const std::string& unmapped = "exception") {
  return parse_profile(R"(<profile format="1" id="breaker" unmapped=")" + unmapped + R"(">
    <functions supported="3 5 6 8 16 100" absent="15 65 134"/>
    <block table="coils" from="0" to="0" access="w"/>
    <block table="holding" from="0" to="0" access="rw"/>
    <block table="holding" from="10" to="19" access="rw" scratch="true"/>
    <block table="holding" from="20" to="20" access="rw" write-effect="erase"/>
    <block table="holding" from="30" to="30" access="r" read-effect="write"/>
  </profile>)");
}

std::string effects_of(const char* pdu) {
  return to_string(classify(breaker(), from_hex(pdu)).effects);
}

Classification of_rtu(const Bytes& bytes) {
  return classify(breaker(), Framing::rtu, {}, bytes);
}

TEST(Classify, GoesByWhatARequestTouches) {
  const std::pair<const char*, const char*> requests[] = {
      {"03 00 0A 00 14", "read"},        {"03 00 0A 00 15", "write"},         {"06 00 0A 00 01", "write"},
      {"06 00 14 00 01", "write,erase"}, {"05 00 00 FF 00", "write,operate"}, {"08 00 0B 00 00", "read"},
      {"08 00 0A 00 00", "erase"},       {"08 00 04 00 00", "erase,operate"}, {"41", "write"},
      {"64 04", "write,operate"},
  };
  for (const auto& [pdu, effects] : requests) EXPECT_EQ(effects_of(pdu), effects) << pdu;
}

TEST(Classify, AssumesThatFirmwareObeysWhatItShouldRefuse) {
  EXPECT_EQ(effects_of("05 00 00 12 34"), "write,operate");
  EXPECT_EQ(effects_of("0F 00 00 00 01 01 01"), "write,operate") << "an absent function";
  EXPECT_EQ(effects_of("86 00 00 00 01"), "write,operate") << "the exception flag";
  EXPECT_EQ(effects_of("10 FF FF 00 02 04 00 00 00 00"), "write,operate") << "wraps to address 0";
  EXPECT_EQ(effects_of("10 00 13 00 01 04 00 00 00 00"), "write,erase") << "more data than quantity";
  EXPECT_EQ(to_string(classify(breaker("unspecified"), from_hex("06 00 63 00 01")).effects), "write,operate");
}

TEST(Classify, SeesThroughFraming) {
  const Bytes close = from_hex("05 00 00 FF 00");
  EXPECT_EQ(of_rtu(from_hex("01 05 00 00 FF 00 00 00")).operations, 1U) << "a bad CRC";
  EXPECT_EQ(of_rtu(joined(from_hex("FA FB"), rtu_frame(UnitId{1}, close))).operations, 1U) << "behind noise";
  EXPECT_EQ(to_string(of_rtu(rtu_frame(UnitId::broadcast, close)).effects), "write,operate,broadcast");
  const Bytes two =
      joined(mbap_frame({}, UnitId{1}, from_hex("03 00 0A 00 01")), mbap_frame({}, UnitId{1}, close));
  EXPECT_EQ(classify(breaker(), Framing::mbap, {}, two).operations, 1U) << "second in a segment";
}

TEST(Classify, ForbidsUnlistedFunctionsAndNeighbours) {
  EXPECT_NE(of_rtu(rtu_frame(UnitId{1}, from_hex("04 00 00 00 01"))).forbidden, "");
  EXPECT_NE(of_rtu(rtu_frame(UnitId{2}, from_hex("03 00 0A 00 01"))).forbidden, "");
  EXPECT_EQ(of_rtu(rtu_frame(UnitId{247}, from_hex("03 00 0A 00 01"))).forbidden, "");
}

TEST(Classify, KnowsListedRegistersAndStagedSettings) {
  const Profile profile = parse_profile(R"(<profile format="1" id="relay">
    <functions supported="3 6 100"/>
    <request starts="64" effect="read" registers-from="4"/>
    <block table="holding" from="30" to="30" access="r" read-effect="write"/>
    <block table="holding" from="40" to="41" access="rw" staged="true"/>
  </profile>)");
  const auto effects = [&](const char* pdu) { return to_string(classify(profile, from_hex(pdu)).effects); };
  EXPECT_EQ(effects("64 06 04 1E 00 1D 00 20"), "read");
  EXPECT_EQ(effects("64 06 04 01 00 05 00 1E"), "write") << "as an address";
  EXPECT_EQ(effects("64 06 04 01 00 1F 00 05"), "write") << "as a register number";
  EXPECT_EQ(effects("06 00 28 00 01"), "write,operate");
  EXPECT_EQ(classify(profile, from_hex("06 00 28 00 01")).operations, 0U);
}

TEST(Gate, NeedsBothTheDeclarationAndTheGrant) {
  unsigned counted = 0;
  const Classification write{.effects = Effect::write};
  EXPECT_THROW(Gate(Effect::read, Effect::all, 0, counted).admit(write, ""), Outcome);
  EXPECT_THROW(Gate(Effect::all, Effect::operate, 0, counted).admit(write, ""), Outcome);
  EXPECT_THROW(Gate(Effect::all, Effect::all, 0, counted).admit({.forbidden = "no"}, ""), Outcome);

  Gate gate{Effect::all, Effect::all, 1, counted};
  const Classification operation{.effects = Effect::operate, .operations = 1};
  gate.admit(operation, "");
  EXPECT_THROW(gate.admit(operation, ""), Outcome);
  EXPECT_EQ(counted, 1U);
}

}  // namespace
}  // namespace mbconform
