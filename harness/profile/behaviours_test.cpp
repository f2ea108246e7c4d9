#include "harness/profile/behaviours.hpp"

#include <gtest/gtest.h>

#include "harness/input/input_error.hpp"
#include "harness/profile/load.hpp"

namespace mbconform {
namespace {

/// `body` starts on line 8.
Profile profile_with_behaviours(const std::string& body, const std::string& functions = "3 5 6 16") {
  return parse_profile(R"(<profile format="1" id="p" variants="large small"><functions supported=")" +
                       functions + R"("/>
    <block table="holding" from="0" to="49" access="r"/>
    <block table="holding" from="50" to="50" access="r" read-effect="write"/>
    <block table="holding" from="100" to="119" access="rw" settings="true"/>
    <block table="holding" from="200" to="201" access="w" write-effect="write"/>
    <block table="holding" from="202" to="202" access="w"/>
    <block table="coils" from="0" to="0" access="w"/>
)" + body + "</profile>");
}

std::string behaviour_error(const std::string& body, const std::string& functions = "3 5 6 16") {
  try {
    profile_with_behaviours(body, functions);
  } catch (const InputError& error) {
    return error.what();
  }
  return "no error";
}

TEST(Behaviours, HaveTheDocumentedDefaults) {
  const Profile profile = profile_with_behaviours(R"(
    <setting-groups name="groups" from="100" size="4" groups="3"/>
    <session name="edit" timeout="30s" state="1"><open write="0" table="coils" value="1"/></session>
    <log name="other" variants="small" order="newest-first" from="10" records="2" record-size="1"/>)");
  const Behaviours& behaviours = behaviours_of(profile);
  EXPECT_EQ(behaviours.setting_groups.at(0).group(2), (Span{Table::holding, WireAddress{108}, 4}));
  EXPECT_EQ(behaviours.sessions.at(0).tolerance, 3s);
  EXPECT_TRUE(behaviours.logs.empty());
  EXPECT_TRUE(behaviours.is_trigger(Table::coils, WireAddress{0}));
  EXPECT_FALSE(behaviours.is_trigger(Table::holding, WireAddress{0}));
  EXPECT_TRUE(behaviours.takes_broadcast({Table::holding, WireAddress{100}, 1}));
}

TEST(Behaviours, PromiseOnlyTheListedBroadcasts) {
  const Profile profile =
      profile_with_behaviours(R"(<broadcasts><items table="holding" from="100" to="101"/></broadcasts>)");
  EXPECT_TRUE(behaviours_of(profile).takes_broadcast({Table::holding, WireAddress{100}, 2}));
  EXPECT_FALSE(behaviours_of(profile).takes_broadcast({Table::holding, WireAddress{101}, 2}));
  EXPECT_FALSE(behaviours_of(profile_with_behaviours("<broadcasts/>"))
                   .takes_broadcast({Table::holding, WireAddress{100}, 1}));
}

TEST(Behaviours, ErrorsNameLineAndCause) {
  const std::string log = R"(<log name="l" from="10" records="4" record-size="2" )";
  const std::string ring = log + R"(order="ring" total="0">)";
  const std::string session = R"(<session name="s" timeout="10s" state="1" )";
  const std::pair<std::string, const char*> mistakes[] = {
      {log + R"(order="ring"/>)",
       "the log needs 'total' or 'pointer', so that its newest entry can be found"},
      {log + R"(order="either" pointer="0"/>)", R"(only a log with order="ring" can have a pointer)"},
      {log + R"(order="ring" total="50"/>)",
       "holding address 50 is not in a block that can be read without side effects"},
      {log + R"(order="ring" total="60"/>)", "holding address 60 is not in"},
      {log + R"(order="ring" total="0" sequence="2"/>)", "'2' is not a whole number from 0 to 1"},
      {ring + R"(<raise write="1" value="1"/></log>)", "holding address 1 is not in a writable block"},
      {ring + R"(<raise write="200" value="1" other-value="2"/></log>)",
       R"(is not in a block with settings="true")"},
      {ring + R"(<raise write="100" value="1" other-value="1"/></log>)",
       "it must have as many words as 'value', and must differ from it"},
      {ring + R"(<raise write="100" value=" "/></log>)", "'value'"},
      {ring + R"(<raise write="0" table="coils" value="2"/></log>)", "'2' is not a whole number from 0 to 1"},
      {ring + R"(<raise action="ring" value="1"/></log>)", "unknown attribute 'value' in <raise>"},
      {ring + "</log>" + ring + "</log>", "'l' is given twice"},
      {R"(<queue name="q" count="0" capacity="4" from="1" record-size="2"/>)",
       "<queue> needs the element <advance>"},
      {R"(<setting-groups name="g" from="100" size="8" groups="3"/>)",
       "holding address 120 is not in a block with settings"},
      {R"(<setting-groups name="g" from="100" size="2" groups="2" selector="1"/>)", "attribute 'selector'"},
      {R"(<setting-groups name="g" from="100" size="2" groups="3" stride="40000"/>)",
       "the last group ends after address 65535"},
      {R"(<command name="c" status="1" busy="1" done="1 2" within="1s"><start write="200" value="1"/></command>)",
       "the same value is listed in both 'busy' and 'done'"},
      {R"(<command name="c" status="1" busy="1" done="2" within="25h"><start write="200" value="1"/></command>)",
       "at most 24h"},
      {session + R"(tolerance="3s"><open write="200" value="1"/></session>)",
       "at most one fifth of the timeout"},
      {session + R"(><open write="200" value="1"/><close write="202" value="0"/></session>)",
       "which clean-up needs to close a session"},
      {R"(<refusals out-of-range="0"/>)", "0 is not an exception code"},
      {R"(<unspecified table="holding" from="9" to="8"/>)", "the span ends (to=8) before it starts (from=9)"},
  };
  for (const auto& [body, cause] : mistakes) {
    const std::string error = behaviour_error(body);
    EXPECT_TRUE(error.starts_with("profile:8: ") && error.find(cause) != std::string::npos) << body << "\n"
                                                                                            << error;
  }
}

TEST(Behaviours, NeedTheFunctionsThatReachThem) {
  const std::string log =
      R"(<log name="l" from="10" records="4" record-size="2" order="newest-first"><raise write="200" value="1 2"/></log>)";
  EXPECT_EQ(behaviour_error(log, "3 16"), "no error");
  EXPECT_EQ(behaviour_error(log, "3 6"), "profile:8: no supported function can write this in one request");
  EXPECT_EQ(behaviour_error(log, "16"),
            "profile:8: attribute 'from' of <log>: function 3 is needed to read it, but is not listed as "
            "supported");
}

TEST(Behaviours, AShortFrameLowersTheQuantities) {
  const QuantityLimits limits = profile_with_behaviours(R"(<limits frame-bytes="64"/>)").limits;
  EXPECT_EQ(limits.read_registers, 29U);
  EXPECT_EQ(limits.write_registers, 27U);
  EXPECT_EQ(limits.write_bits, 440U);
}

}  // namespace
}  // namespace mbconform
