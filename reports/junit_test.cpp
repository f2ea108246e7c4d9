#include "reports/junit.hpp"

#include <gtest/gtest.h>

#include <pugixml.hpp>

namespace mbconform {
namespace {

RunResult run_with_each_verdict() {
  RunResult run;
  for (const Verdict verdict : all_verdicts) {
    run.cases.push_back({.device = "dut",
                         .id = "common/data/" + std::string{name_of(verdict)},
                         .verdict = verdict,
                         .message = "why"});
  }
  return run;
}

std::string query(const RunResult& run, const std::string& xpath) {
  pugi::xml_document document;
  EXPECT_TRUE(document.load_string(to_junit(run).c_str()));
  return pugi::xpath_query{xpath.c_str()}.evaluate_string(document);
}

std::string child_of(const RunResult& run, const std::string& verdict) {
  return query(run, "name(//testcase[@name='common/data/" + verdict + "']/*)");
}

TEST(Junit, MapsEachVerdict) {
  RunResult run = run_with_each_verdict();
  const std::pair<const char*, const char*> children[] = {{"pass", ""},        {"warn", "system-out"},
                                                          {"fail", "failure"}, {"inconclusive", "skipped"},
                                                          {"skip", "skipped"}, {"error", "error"}};
  for (const auto& [verdict, child] : children) EXPECT_EQ(child_of(run, verdict), child);
  EXPECT_EQ(
      query(run,
            "concat(//testsuite/@tests, //testsuite/@failures, //testsuite/@errors, //testsuite/@skipped)"),
      "6112");

  run.strict = true;
  EXPECT_EQ(child_of(run, "warn"), "failure");
  EXPECT_EQ(child_of(run, "inconclusive"), "failure");
  EXPECT_EQ(query(run, "string(/testsuites/@failures)"), "3");
}

TEST(Junit, KeepsAnyBytesAsText) {
  RunResult run = run_with_each_verdict();
  run.cases[2].message = std::string{"]]><a b=\"\0\x07\xFF&", 13};
  EXPECT_EQ(query(run, "string(//failure/@message)"), R"(]]><a b="\x00\x07\xFF&)");
}

TEST(Junit, ShowsAFailureThatARetryGotPast) {
  RunResult run = run_with_each_verdict();
  run.cases[1].attempts = {{.verdict = Verdict::fail, .message = "first"}, {}};
  EXPECT_EQ(query(run, "string(//flakyFailure/@message)"), "first");
}

}  // namespace
}  // namespace mbconform
