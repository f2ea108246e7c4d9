#include "reports/html/report.hpp"

#include <gtest/gtest.h>

#include "reports/html/evidence.hpp"
#include "reports/html/time_axis.hpp"
#include "reports/test_runs.hpp"

namespace mbconform::html {
namespace {

using namespace std::chrono_literals;
using test::case_of;
using test::run_of;

/// "unit:01 function:[85]", or the words of a line without bytes.
std::string sketch(const MarkedLine& line) {
  std::string text;
  const auto add = [&](const std::vector<MarkedText>& runs) {
    for (const MarkedText& run : runs) text += (run.differs ? "[" + run.text + "]" : run.text) + " ";
  };
  for (const FrameField& field : line.fields) {
    text += std::string{field.name} + ":";
    add(field.runs);
  }
  if (line.fields.empty()) add(line.meaning);
  return text.substr(0, text.size() - 1);
}

TEST(MarkedEvidence, MarksTheBytesThatDifferButNotAGoodCrc) {
  const auto lines = marked_evidence({{"sent", "01 05 00 00 12 34 C0 BD"},
                                      {"expected", "01 85 03 02 91"},
                                      {"received", "01 05 00 00 00 00 CD CA"}},
                                     Framing::rtu);
  EXPECT_EQ(sketch(lines[0]), "unit:01 function:05 data:00 00 12 34 CRC:C0 BD");
  EXPECT_EQ(sketch(lines[1]), "unit:01 function:[85] exception:[03] CRC:02 91");
  EXPECT_EQ(sketch(lines[2]), "unit:01 function:[05] data:[00 00 00 00] CRC:CD CA");
}

TEST(MarkedEvidence, LeavesABrokenFrameUncutAndMarksItsCrc) {
  const auto lines =
      marked_evidence({{"expected", "01 85 03 02 91"}, {"received", "01 85 03 91 02"}}, Framing::rtu);
  EXPECT_EQ(sketch(lines[1]), ":01 85 03 [91 02]");
}

TEST(MarkedEvidence, CutsAFrameWhosePasswordAndCrcAreMasked) {
  const auto lines = marked_evidence({{"sent", "01 06 00 00 2A 2A 2A 2A", "a write, password masked"},
                                      {"sent", "01 06 00 00 2A 2A 2A", "no intact frame, password masked"}},
                                     Framing::rtu);
  EXPECT_EQ(sketch(lines[0]), "unit:01 function:06 data:00 00 2A 2A CRC:2A 2A");
  EXPECT_EQ(sketch(lines[1]), ":01 06 00 00 2A 2A 2A");
}

TEST(MarkedEvidence, HoldsAReplyAgainstTheNearestExpectation) {
  const auto lines = marked_evidence({{"expected", "00 07 00 00 00 03 01 84 02"},
                                      {"or", "00 07 00 00 00 03 01 83 03"},
                                      {"received", "00 07 00 00 00 03 01 83 04"}},
                                     Framing::mbap);
  EXPECT_EQ(sketch(lines[2]),
            "transaction:00 07 protocol:00 00 length:00 03 unit:01 function:83 exception:[04]");
}

TEST(MarkedEvidence, MarksTheValueThatWasReadBackWrong) {
  const auto lines = marked_evidence(
      {{"expected", "", "holding 0-1 = 0x0001 0x0002"}, {"read back", "", "holding 0-1 = 0x0009 0x0002"}},
      Framing::rtu);
  EXPECT_EQ(sketch(lines[1]), "holding 0-1 = [0x0009] 0x0002");
}

TEST(TimeAxis, CutsALongPauseAndKeepsTheRestToScale) {
  const TimeAxis axis{{0ms, 10ms, 30ms, 300030ms, 300040ms}, 0, 900};
  ASSERT_EQ(axis.pauses().size(), 1U);
  EXPECT_EQ(axis.pauses()[0].to - axis.pauses()[0].from, 5min);
  EXPECT_DOUBLE_EQ(axis.x(10ms), 200);
  EXPECT_DOUBLE_EQ(axis.x(300030ms), 700);
  EXPECT_DOUBLE_EQ(axis.x(300040ms), 900);
  EXPECT_DOUBLE_EQ(TimeAxis({5s}, 10, 900).x(5s), 10);
}

bool shows(const RunResult& run, std::string_view text) {
  return to_html(run).find(text) != std::string::npos;
}

TEST(Report, SaysSimulatedOnlyOfASimulation) {
  RunResult run = run_of({case_of("x", Verdict::pass)});
  EXPECT_FALSE(shows(run, "SIMULATED"));
  run.devices[0].simulated = true;
  EXPECT_TRUE(shows(run, "<title>SIMULATED"));
}

TEST(Report, PutsFailuresFirstAndNewOnesBeforeWaivedOnes) {
  RunResult run = run_of(
      {case_of("warns", Verdict::warn), case_of("waived", Verdict::fail), case_of("fails", Verdict::fail)});
  run.cases[1].waiver = Waiver{"known"};
  const std::string page = to_html(run);
  EXPECT_LT(page.find("data/fails"), page.find("data/waived"));
  EXPECT_LT(page.find("data/waived"), page.find("data/warns"));
}

TEST(Report, BlamesOnlyTheRuleThatWasBroken) {
  RunResult run = run_of({case_of("x", Verdict::fail)});
  run.cases[0].attempts[0].broken =
      Requirement{"reply-crc", "Modbus over Serial Line 2.5.1.2", Level::must, "A good CRC"};
  EXPECT_TRUE(shows(run, "failed</b></span> <small>MUST</small> <span>A good CRC"));
  EXPECT_TRUE(shows(run, "not tested</b></span> <small>MUST</small> <span>Rule x"));
}

TEST(Report, ShowsEachPeriodOfASoakAndWhatDrifted) {
  RunResult run = run_of({case_of("x", Verdict::pass)});
  EXPECT_FALSE(shows(run, "<h2>Soak"));
  const SoakPeriod period{.start = 5s,
                          .attempts = {{{Verdict::pass, 3}, {Verdict::fail, 1}}},
                          .replies = 9,
                          .median = {2ms, 3ms}};
  run.devices[0].soak = Soak{4, {period}, {{3, {1ms, 2ms}, {3ms, 4ms}}, {4, {1ms, 3ms}, {2ms, 4ms}}}};
  EXPECT_TRUE(
      shows(run, "<td>5 s</td><td>4: 3 pass, 1 fail (25 %)</td><td class=\"number\">9</td><td>2 ms to 3 ms"));
  EXPECT_TRUE(shows(run, "<td>3 ms to 4 ms</td><td><b class=\"chip warn\">drifted"));
  EXPECT_TRUE(shows(run, "<td>2 ms to 4 ms</td><td>within the uncertainty"));
}

TEST(Report, CountsAReplyAsOverdueOnlyIfItsWholeIntervalIs) {
  RunResult run = run_of({case_of("x", Verdict::pass)});
  run.devices[0].response_limit = 100ms;
  run.cases[0].attempts[0].reply_times = {{3, -1ms, 0ms}, {3, 90ms, 110ms}, {3, 101ms, 2h}};
  EXPECT_TRUE(shows(run, "<dd class=\"overdue\">1</dd>"));
}

}  // namespace
}  // namespace mbconform::html
