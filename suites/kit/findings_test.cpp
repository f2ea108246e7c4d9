#include "suites/kit/findings.hpp"

#include <gtest/gtest.h>

#include "suites/kit/register_findings.hpp"

namespace mbconform::kit {
namespace {

Outcome outcome_of(const std::function<void()>& body) {
  try {
    body();
  } catch (const Outcome& outcome) {
    return outcome;
  }
  return {Verdict::pass, ""};
}

void check_wrong_row(Findings& findings, int number) {
  findings.check([&] { return "row " + std::to_string(number); },
                 [] {
                   fail("wrong", {{"expected", "", "1"}});
                 });
}

TEST(Findings, ChecksThatPassLeaveNoFailure) {
  Findings findings;
  findings.check([] { return "row"; }, [] {});
  EXPECT_EQ(outcome_of([&] { findings.conclude(); }).verdict, Verdict::pass);
}

TEST(Findings, TheFirstFailureIsTheMessageAndTheOthersAreEvidence) {
  Findings findings;
  check_wrong_row(findings, 1);
  EXPECT_STREQ(outcome_of([&] { findings.conclude(); }).what(), "row 1: wrong");
  check_wrong_row(findings, 2);
  const Outcome outcome = outcome_of([&] { findings.conclude(); });
  EXPECT_EQ(outcome.verdict, Verdict::fail);
  EXPECT_STREQ(outcome.what(), "row 1: wrong; and 1 more");
  EXPECT_EQ(outcome.evidence.size(), 2U);
}

TEST(Findings, TheTenthFailureEndsTheCase) {
  Findings findings;
  for (int number = 1; number < 10; ++number) check_wrong_row(findings, number);
  EXPECT_STREQ(outcome_of([&] { check_wrong_row(findings, 10); }).what(),
               "row 1: wrong; and 9 more, after which the case stopped");
}

TEST(Findings, ASkipEndsTheCaseButDoesNotHideAnEarlierFailure) {
  Findings findings;
  const auto check_skipped_row = [&] { findings.check([] { return "row"; }, [] { skip("absent"); }); };
  EXPECT_EQ(outcome_of(check_skipped_row).verdict, Verdict::skip);
  check_wrong_row(findings, 1);
  EXPECT_EQ(outcome_of(check_skipped_row).verdict, Verdict::fail);
}

TEST(RegisterFindings, TheMessageListsTwelveNumbersAndTheEvidenceAll) {
  RegisterFindings findings;
  const auto conclude = [&] { findings.fail_if_any("out of range"); };
  EXPECT_EQ(outcome_of(conclude).verdict, Verdict::pass);
  Register row;
  for (unsigned number = 1; number <= 13; ++number) {
    row.span = RegisterNumber{number}.span();
    findings.add(row, "too high");
  }
  const Outcome outcome = outcome_of(conclude);
  EXPECT_STREQ(outcome.what(), "13 registers out of range: 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12 and more");
  EXPECT_EQ(outcome.evidence.size(), 13U);
}

}  // namespace
}  // namespace mbconform::kit
