#include "harness/profile/load.hpp"

#include <gtest/gtest.h>

#include "harness/input/input_error.hpp"

namespace mbconform {
namespace {

/// `body` starts on line 3.
std::string profile_with(const std::string& body, const std::string& attributes = "") {
  return R"(<profile format="1" id="p" )" + attributes + ">\n<functions supported=\"3 16 43/14\"/>\n" + body +
         "\n</profile>";
}

std::string error_of(const std::string& xml, const std::string& variant = "") {
  try {
    parse_profile(xml, variant);
  } catch (const InputError& error) {
    return error.what();
  }
  return "no error";
}

TEST(Profile, IsCautiousWhereItIsSilent) {
  const Profile profile =
      parse_profile(profile_with(R"(<block table="holding" from="0x10" to="19" access="rw"/>)"));
  EXPECT_FALSE(profile.unmapped_is_refused);
  EXPECT_FALSE(profile.timing.response);
  EXPECT_TRUE(profile.supports(Function::encapsulated));
  EXPECT_EQ(profile.block_at(Table::holding, WireAddress{16})->write_effect, Effect::write | Effect::operate);
  EXPECT_NE(profile.block_at(Table::holding, WireAddress{19}), nullptr);
  EXPECT_EQ(profile.block_at(Table::holding, WireAddress{20}), nullptr);
  EXPECT_EQ(profile.block_at(Table::input, WireAddress{16}), nullptr);
}

TEST(Profile, HasTheBlocksOfOneVariant) {
  const std::string xml =
      profile_with(R"(<block table="input" from="0" to="3" access="r" variants="four-pole"/>
                                          <block table="input" from="0" to="2" access="r" variants="three-pole"/>)",
                   R"(variants="four-pole three-pole")");
  EXPECT_EQ(parse_profile(xml).blocks.at(0).span.count, 4U);
  EXPECT_EQ(parse_profile(xml, "three-pole").blocks.at(0).span.count, 3U);
  EXPECT_EQ(error_of(xml, "tree-pole"),
            "profile:1: the profile has no variant 'tree-pole'; did you mean 'three-pole'?");
}

TEST(Profile, ErrorsNameLineAndCause) {
  const std::pair<const char*, const char*> mistakes[] = {
      {"<block table=\"coils\" from=\"0\" to=\"1\"\n access=\"rw\" scrach=\"true\"/>",
       "profile:4: unknown attribute 'scrach' in <block>; did you mean 'scratch'?"},
      {"<blok/>", "profile:3: unknown element <blok> in <profile>; did you mean 'block'?"},
      {R"(<block table="coils" from="0" access="r"/>)", "profile:3: <block> needs the attribute 'to'"},
      {R"(<block table="coils" from="0" to="65536" access="r"/>)",
       "profile:3: attribute 'to' of <block>: '65536' is not a whole number from 0 to 65535"},
      {R"(<block table="coils" from="5" to="4" access="r"/>)",
       "profile:3: the block ends (to=4) before it starts (from=5)"},
      {R"(<block table="input" from="0" to="4" access="rw"/>)",
       "profile:3: attribute 'access' of <block>: no function can write the input table"},
      {R"(<block table="coils" from="0" from="1" to="4" access="r"/>)",
       "profile:3: attribute 'from' is given twice"},
      {"<block table=\"coils\" from=\"0\" to=\"4\" access=\"r\"/>\n<block table=\"coils\" from=\"4\" "
       "to=\"5\" access=\"r\"/>",
       "profile:4: the block overlaps the one on line 3"},
      {R"(<timing response="1"/>)",
       "profile:3: attribute 'response' of <timing>: '1' is not a duration such as 750us, 1.5ms, 2s or 5min"},
      {"<timing/>\n<timing/>", "profile:4: <timing> is already given on line 3"},
      {"<timing>", "profile:4: not well-formed XML: start-end tags mismatch"},
  };
  for (const auto& [body, message] : mistakes) EXPECT_EQ(error_of(profile_with(body)), message);
  EXPECT_EQ(error_of(R"(<profile format="2" id="p"/>)"),
            "profile:1: format 2 needs a newer mbconform; this version reads formats up to 1");
  EXPECT_EQ(error_of(R"(<profile format="1" id="p"><functions supported="3" absent="3"/></profile>)"),
            "profile:1: function 3 is listed as both supported and absent");
}

}  // namespace
}  // namespace mbconform
