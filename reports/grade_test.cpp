#include "reports/grade.hpp"

#include <gtest/gtest.h>

#include "reports/merge.hpp"
#include "reports/test_runs.hpp"

namespace mbconform {
namespace {

using test::case_of;
using test::run_of;

Grade grade_beside_a_pass(const CaseResult& result) {
  return grade_of(run_of({case_of("fine", Verdict::pass), result}));
}

TEST(Grade, FollowsFromTheVerdictAndItsLevel) {
  const std::tuple<Verdict, Level, Grade> table[] = {
      {Verdict::pass, Level::must, Grade::unconditional},
      {Verdict::pass, Level::should, Grade::unconditional},
      {Verdict::fail, Level::must, Grade::not_conformant},
      {Verdict::warn, Level::should, Grade::conditional},
      {Verdict::skip, Level::must, Grade::incomplete},
      {Verdict::skip, Level::should, Grade::conditional},
      {Verdict::inconclusive, Level::must, Grade::incomplete},
      {Verdict::inconclusive, Level::should, Grade::conditional},
      {Verdict::error, Level::must, Grade::incomplete},
      {Verdict::error, Level::should, Grade::conditional}};
  for (const auto& [verdict, level, grade] : table)
    EXPECT_EQ(grade_beside_a_pass(case_of("x", verdict, level)), grade) << name_of(verdict) << name_of(level);
}

TEST(Grade, AWaivedFailureStaysAFailure) {
  CaseResult failure = case_of("x", Verdict::fail);
  failure.waiver = Waiver{"known"};
  const RunResult run = run_of({failure});
  EXPECT_EQ(exit_status(run), ExitStatus::passed);
  EXPECT_EQ(describe(grade_of(run, "dut")), "not conformant: a MUST requirement failed in 1 case (1 waived)");
}

TEST(Grade, AMustBrokenInTheCaseOfAShouldCounts) {
  CaseResult result = case_of("x", Verdict::fail, Level::should);
  result.attempts[0].broken = Requirement{"reply-crc", "", Level::must};
  EXPECT_EQ(grade_beside_a_pass(result), Grade::not_conformant);
}

TEST(Grade, AMustThatHeldOnlyOnARetryIsNotSettled) {
  CaseResult result = case_of("x", Verdict::warn);
  result.attempts = {{.verdict = Verdict::fail, .broken = result.requirement}, {}};
  EXPECT_EQ(grade_beside_a_pass(result), Grade::incomplete);
}

TEST(Grade, OnlyASkipThatDoesNotApplyLeavesNoGap) {
  CaseResult skipped = case_of("x", Verdict::skip);
  skipped.skip_cause = SkipCause::not_permitted;
  EXPECT_EQ(describe(grade_of(run_of({skipped}), "dut")),
            "incomplete: a MUST requirement was not verified in 1 case (1 not permitted)");
  skipped.skip_cause = SkipCause::not_applicable;
  EXPECT_EQ(grade_beside_a_pass(skipped), Grade::unconditional);
  EXPECT_EQ(describe(grade_of(run_of({skipped}), "dut")), "incomplete: no MUST requirement was tested");
  EXPECT_EQ(grade_of(RunResult{}), Grade::incomplete);
}

TEST(Grade, PartsAreIncompleteUntilTheyAreMerged) {
  std::vector<NamedRun> parts;
  for (const char* name : {"a", "b"}) {
    RunResult& part = parts.emplace_back(NamedRun{name, run_of({case_of(name, Verdict::pass)})}).run;
    part.filters = {name};
    part.devices[0].planned_cases = 2;
    EXPECT_EQ(describe(grade_of(part, "dut")), "incomplete: only 1 of the profile's 2 cases were selected");
  }
  RunResult merged = merge_runs(parts);
  EXPECT_EQ(grade_of(merged), Grade::unconditional);
  merged.devices[0].planned_cases = 0;
  EXPECT_EQ(grade_of(merged), Grade::incomplete);
}

TEST(Grade, AProvedFailureOutranksAGap) {
  RunResult run = run_of({case_of("a", Verdict::pass)});
  run.devices[0].trouble = "interrupted";
  EXPECT_EQ(grade_of(run), Grade::incomplete);
  run.cases.push_back(case_of("b", Verdict::fail));
  EXPECT_EQ(grade_of(run), Grade::not_conformant);
}

TEST(Grade, EachDeviceHasItsOwnAndTheRunTheWorst) {
  RunResult run = run_of({case_of("a", Verdict::pass)});
  run.cases.emplace_back(case_of("a", Verdict::fail)).device = "other";
  EXPECT_EQ(grade_of(run, "dut").grade, Grade::unconditional);
  EXPECT_EQ(grade_of(run), Grade::not_conformant);
}

}  // namespace
}  // namespace mbconform
