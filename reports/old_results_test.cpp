#include "reports/old_results.hpp"

#include <gtest/gtest.h>

#include "harness/input/input_file_cache.hpp"
#include "reports/results_json.hpp"

namespace mbconform {
namespace {

CaseResult case_with(const std::string& members) {
  const InputFileCache files{InputFileCache::Files{
      {"r.json", R"({"format":1,"cases":[{"device":"d","id":"c","verdict":"skip",)" + members + "}]}"}}};
  return load_results("r.json").cases.at(0);
}

TEST(OldResults, GetTheCauseOfASkipFromItsMessage) {
  EXPECT_EQ(case_with(R"("message":"not permitted: needs --allow write")").skip_cause,
            SkipCause::not_permitted);
  EXPECT_EQ(case_with(R"("message":"not run: the run was cut short")").skip_cause, SkipCause::not_run);
  EXPECT_EQ(case_with(R"("message":"not tested: no scratch")").skip_cause, SkipCause::profile_incomplete);
  EXPECT_EQ(case_with(R"("message":"RTU only","inapplicable":true)").skip_cause, SkipCause::not_applicable);
  EXPECT_EQ(case_with(R"("message":"the breaker is open")").skip_cause, SkipCause::other);
}

TEST(OldResults, GetTheirReadingsFromTheNotes) {
  const std::vector<Reading> readings =
      case_with(R"("attempts":[{"verdict":"skip","notes":["3 events","reading: the year: from 1900"]}])")
          .attempts.at(0)
          .readings;
  ASSERT_EQ(readings.size(), 1U);
  EXPECT_EQ(readings[0].question, "the year");
  EXPECT_EQ(readings[0].answer, "from 1900");
}

TEST(NewResults, AreReadByTheirCodesAlone) {
  const CaseResult result = case_with(R"("message":"not permitted","skip_cause":"other",
    "attempts":[{"verdict":"skip","notes":["reading: a: b"],"readings":[]}])");
  EXPECT_EQ(result.skip_cause, SkipCause::other);
  EXPECT_TRUE(result.attempts.at(0).readings.empty());
}

}  // namespace
}  // namespace mbconform
