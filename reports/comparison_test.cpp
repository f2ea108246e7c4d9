#include "reports/comparison.hpp"

#include <gtest/gtest.h>

#include "reports/behaviour.hpp"
#include "reports/test_runs.hpp"

namespace mbconform {
namespace {

using namespace std::chrono_literals;
using test::add_frame;
using test::case_of;
using test::run_of;
using Lines = std::vector<std::string>;

std::vector<NamedRun> versions_with(const std::vector<CaseResult>& cases) {
  std::vector<NamedRun> runs;
  runs.reserve(cases.size());
  for (const CaseResult& result : cases)
    runs.push_back({"v" + std::to_string(runs.size() + 1), run_of({result})});
  return runs;
}

TEST(Comparison, SortsEachChangeOfVerdict) {
  using enum Verdict;
  const std::tuple<Verdict, Verdict, ChangeKind, ExitStatus> table[] = {
      {pass, fail, ChangeKind::regression, ExitStatus::failed},
      {pass, warn, ChangeKind::regression, ExitStatus::failed},
      {warn, fail, ChangeKind::regression, ExitStatus::failed},
      {fail, pass, ChangeKind::fix, ExitStatus::passed},
      {skip, fail, ChangeKind::new_finding, ExitStatus::passed},
      {inconclusive, pass, ChangeKind::newly_passing, ExitStatus::passed},
      {fail, skip, ChangeKind::no_longer_judged, ExitStatus::passed},
      {pass, inconclusive, ChangeKind::no_longer_judged, ExitStatus::passed},
      {pass, error, ChangeKind::no_longer_judged, ExitStatus::rig_failed}};
  for (const auto& [before, after, kind, status] : table) {
    SCOPED_TRACE(std::string{name_of(before)} + " to " + std::string{name_of(after)});
    const auto runs = versions_with({case_of("x", before), case_of("x", after)});
    const Comparison comparison = compare_runs(runs);
    EXPECT_EQ(comparison.count(kind), 1U);
    EXPECT_EQ(comparison.exit_status(), status);
  }
  for (const Verdict same : all_verdicts)
    EXPECT_TRUE(compare_runs(versions_with({case_of("x", same), case_of("x", same)})).groups.empty());
}

TEST(Comparison, ListsAWaivedRegressionAndLetsItPass) {
  auto runs = versions_with({case_of("x", Verdict::pass), case_of("x", Verdict::fail)});
  runs[1].run.cases[0].waiver = Waiver{"known"};
  const Comparison comparison = compare_runs(runs);
  EXPECT_EQ(comparison.groups.at(0).changes.at(0).transition(), "pass -> fail (waived)");
  EXPECT_EQ(comparison.exit_status(), ExitStatus::passed);
}

TEST(Comparison, MatchesDevicesByNameOnlyIfThereAreSeveral) {
  auto runs = versions_with({case_of("x", Verdict::pass), case_of("x", Verdict::fail)});
  runs[1].run.devices[0].name = runs[1].run.cases[0].device = "renamed";
  EXPECT_EQ(compare_runs(runs).summary(), "1 regression, 0 fixes");
  runs[1].run.cases.push_back(case_of("y", Verdict::pass));
  EXPECT_EQ(compare_runs(runs).summary(), "0 regressions, 0 fixes, 2 cases added, 1 case removed");
}

TEST(Comparison, TheMatrixHasEachVersionAndTheLastStepDecides) {
  auto runs =
      versions_with({case_of("x", Verdict::pass), case_of("x", Verdict::fail), case_of("x", Verdict::pass)});
  for (NamedRun& each : runs) each.run.cases.push_back(case_of("dull", Verdict::pass));
  const Comparison comparison = compare_runs(runs);
  EXPECT_EQ(comparison.left_out_of_matrix, 1U);
  EXPECT_EQ(comparison.exit_status(), ExitStatus::passed);
  EXPECT_NE(to_terminal(comparison, false).find("common/data/x  pass  fail !  pass +\n"), std::string::npos);
  EXPECT_NE(to_markdown(comparison).find("| common/data/x | pass | fail ! | pass + |\n"), std::string::npos);
}

TEST(Comparison, TextStaysTextInEachFormat) {
  auto runs = versions_with({case_of("x", Verdict::pass), case_of("x", Verdict::fail)});
  runs[1].run.cases[0].message = "<b>|[a](http://b)\n\x1B[2J";
  const Comparison comparison = compare_runs(runs);
  EXPECT_EQ(to_terminal(comparison, false).find('\x1B'), std::string::npos);
  EXPECT_NE(to_markdown(comparison).find(R"(| &lt;b>\|\[a\](http\://b) \\x1B\[2J |)"), std::string::npos);
  EXPECT_NE(to_html(comparison).find("&lt;b&gt;|[a]"), std::string::npos);
}

/// It is asked the same once for each reply; an empty one is silence.
CaseResult answering(const Lines& replies, const std::string& request = "03 00 00 00 00") {
  CaseResult result = case_of("x", Verdict::pass);
  for (const std::string& reply : replies) {
    add_frame(result, TrafficKind::sent, request);
    if (!reply.empty()) add_frame(result, TrafficKind::received, reply);
  }
  return result;
}

TEST(Behaviour, AnotherExceptionOrSilenceIsAChange) {
  const std::string was =
      "unit 1, read holding registers from 0, quantity 0: was exception 03, illegal data value; now ";
  EXPECT_EQ(behaviour_changes(answering({"83 03"}), answering({"83 02"})),
            Lines{was + "exception 02, illegal data address"});
  EXPECT_EQ(behaviour_changes(answering({"83 03"}), answering({""})), Lines{was + "no reply"});
  EXPECT_EQ(behaviour_changes(answering({"83 03"}), answering({"83 02"}, "03 00 07 00 00")),
            Lines{"unit 1, read holding registers: was exception 03, illegal data value; now exception 02, "
                  "illegal data address"});
}

TEST(Behaviour, ValuesEchoesAndASecondTryAreNone) {
  const std::string read = "03 00 00 00 01";
  const CaseResult plain = answering({"03 02 00 01"}, read);
  EXPECT_EQ(behaviour_changes(plain, answering({"", "83 06", "03 02 00 02"}, read)), Lines{});
  // The echo of a broadcast looks just like a reply to it.
  CaseResult direct = plain;
  CaseResult echoed = answering({read}, read);
  add_frame(echoed, TrafficKind::received, "03 02 00 01");
  for (CaseResult* result : {&direct, &echoed}) add_frame(*result, TrafficKind::sent, "06 00 00 12 34");
  add_frame(echoed, TrafficKind::received, "06 00 00 12 34");
  EXPECT_EQ(behaviour_changes(direct, echoed), Lines{});
}

TEST(Behaviour, AnotherReadingIsAChangeAndAnotherNoteIsNot) {
  CaseResult before = case_of("x", Verdict::pass);
  CaseResult after = before;
  before.attempts[0].readings = {{"the year", "from 1900"}};
  before.attempts[0].notes = {"3 events"};
  after.attempts[0].readings = {{"the year", "from 2000"}};
  after.attempts[0].notes = {"4 events"};
  EXPECT_EQ(behaviour_changes(before, after),
            Lines{"interpretation of the year: was from 1900; now from 2000"});
}

/// Its replies take from `shortest` up to a millisecond longer, and the rig blurs each by `blur`.
CaseResult replying(int count, std::chrono::nanoseconds shortest, std::chrono::nanoseconds blur,
                    const std::string& name = "x") {
  CaseResult result = case_of(name, Verdict::pass);
  for (int index = 0; index < count; ++index) {
    const std::chrono::nanoseconds time = shortest + 1000us * index / count;
    result.attempts[0].reply_times.push_back({3, time, time + blur});
  }
  return result;
}

TEST(TimeShifts, OnlyAMoveBeyondTheUncertaintyCounts) {
  const auto shifts = [](const CaseResult& before, const CaseResult& after) {
    return compare_runs(versions_with({before, after})).shifts;
  };
  EXPECT_TRUE(shifts(replying(100, 2ms, 1ms), replying(100, 5ms, 1ms)).at(0).is_slower());
  EXPECT_FALSE(shifts(replying(100, 5ms, 1ms), replying(100, 2ms, 1ms)).at(0).is_slower());
  EXPECT_TRUE(shifts(replying(100, 2ms, 16ms), replying(100, 5ms, 16ms)).empty());
  EXPECT_TRUE(shifts(replying(100, 2ms, 0ms), replying(100, 2100us, 0ms)).empty());
  EXPECT_TRUE(shifts(replying(3, 2ms, 0ms), replying(3, 5ms, 0ms)).empty());
}

TEST(TimeShifts, OneSlowCaseIsFoundAmongMany) {
  auto runs = versions_with({replying(10, 2ms, 0ms), replying(10, 50ms, 0ms)});
  for (NamedRun& each : runs) each.run.cases.push_back(replying(1000, 2ms, 0ms, "steady"));
  const Comparison comparison = compare_runs(runs);
  ASSERT_EQ(comparison.shifts.size(), 1U);
  EXPECT_EQ(comparison.shifts[0].name, "common/data/x: function 03 on RTU, median");
}

}  // namespace
}  // namespace mbconform
