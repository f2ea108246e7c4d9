#include "reports/waivers.hpp"

#include <gtest/gtest.h>

#include "harness/input/input_error.hpp"
#include "harness/input/input_file_cache.hpp"

namespace mbconform {
namespace {

Waivers one_waiver(const std::string& attributes) {
  const InputFileCache cache{
      InputFileCache::Files{{"w.xml", "<waivers format='1'>\n<waiver " + attributes + "/></waivers>"}}};
  return Waivers{"w.xml"};
}

bool waives(const std::string& attributes, const std::string& firmware,
            std::string_view today = "2027-01-01") {
  CaseResult result{.device = "dut", .id = "common/data/x", .verdict = Verdict::fail};
  one_waiver("case='*/x' reason='r' " + attributes).apply(result, firmware, today);
  return result.waiver.has_value();
}

TEST(Versions, RiseAsPeopleCountThem) {
  const std::vector<std::string> rising{
      "0.9",  "1.2-beta", "1.2.0-rc1", "1.2-rc10", "V1.2",
      "1.2a", "1.2.1",    "1.9",       "1.10",     "99999999999999999999999"};
  for (std::size_t index = 1; index < rising.size(); ++index) {
    EXPECT_LT(compare_versions(rising[index - 1], rising[index]), 0) << rising[index];
    EXPECT_GT(compare_versions(rising[index], rising[index - 1]), 0) << rising[index];
  }
  EXPECT_EQ(compare_versions("004.001.000", "V4.1"), 0);
}

TEST(Waivers, HoldWithinTheirRangeAlone) {
  EXPECT_FALSE(waives("firmware-from='1.2' firmware-to='1.10'", "1.1.9"));
  EXPECT_TRUE(waives("firmware-from='1.2' firmware-to='1.10'", "1.2"));
  EXPECT_TRUE(waives("firmware-from='1.2' firmware-to='1.10'", "1.10"));
  EXPECT_FALSE(waives("firmware-from='1.2' firmware-to='1.10'", "1.10.1"));
  EXPECT_FALSE(waives("firmware-before='1.10'", "1.10"));
  EXPECT_FALSE(waives("firmware-before='1.10'", ""));
  EXPECT_TRUE(waives("", ""));
  EXPECT_FALSE(waives("device='other-*'", "1"));
}

TEST(Waivers, HoldThroughTheirLastDay) {
  EXPECT_TRUE(waives("expires='2027-03-31'", "1", "2027-03-31T23:59:59Z"));
  EXPECT_FALSE(waives("expires='2027-03-31'", "1", "2027-04-01T00:00:00Z"));
}

TEST(Waivers, NeverHideABrokenRig) {
  RunResult run{.cases = {{.verdict = Verdict::fail, .waiver = Waiver{"r"}}}};
  EXPECT_EQ(exit_status(run), ExitStatus::passed);
  run.cases[0].verdict = Verdict::error;
  EXPECT_EQ(exit_status(run), ExitStatus::rig_failed);
}

TEST(Waivers, RefuseWhatIsUnclearWithItsLine) {
  for (const char* attributes :
       {"case='*'", "case='*' reason=' '", "case='*' reason='r' expires='03/04/2027'",
        "case='*' reason='r' expires='2027-02-30'", "case='*' reason='r' firmware-to='1.x'",
        "case='*' reason='r' firmware-from='2' firmware-before='2'",
        "case='*' reason='r' firmware-to='1' firmware-before='2'", "case='*' reason='r' firmware='1'"}) {
    try {
      one_waiver(attributes);
      ADD_FAILURE() << attributes;
    } catch (const InputError& error) {
      EXPECT_TRUE(std::string_view{error.what()}.starts_with("w.xml:2: ")) << error.what();
    }
  }
}

}  // namespace
}  // namespace mbconform
