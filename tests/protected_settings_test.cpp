// Settings behind an unlock code.

#include <gtest/gtest.h>

#include "harness/input/input_error.hpp"
#include "scripted_device.hpp"
#include "watched_bench.hpp"

namespace mbconform {
namespace {

Profile locked_by(const std::string& element, const std::string& name = "setup") {
  return parse_profile(R"(<profile format="1" id="p"><functions supported="3 6 16"/>
    <password name="code" factory="4711"/>
    <block table="holding" from="0" to="9" access="r"/>
    <block table="holding" from="20" to="39" access="rw" scratch="true" unlock=")" +
                       name + R"("/>
    <block table="holding" from="900" to="903" access="w" write-effect="write"/>)" +
                       element + "</profile>");
}

const std::string by_steps = R"(<unlock name="setup" lasts="3s"><step write="900" password="code"/>
  <step write="901" value="1"/><close write="900" value="0"/></unlock>)";
const std::string by_session = R"(<session name="setup" timeout="20s" state="5">
  <open write="900" password="code" type="text" count="2"/><close write="903" value="1"/></session>)";

TEST(ProtectedSettings, CasesAndCleanUpUnlockWhenTheyNeedTo) {
  for (const std::string& element : {by_steps, by_session}) {
    WatchedBench bench{locked_by(element)};
    const RunResult run = bench.run("*");
    EXPECT_EQ(findings_of(run), no_findings);
    EXPECT_GT(run.devices[0].most_written.value().writes, 10U);
    EXPECT_EQ(bench.changed(), no_findings);

    Case locked = writing(20, 7);
    locked.unlocks = false;
    EXPECT_EQ(bench.run({locked}).cases[0].verdict, Verdict::fail) << "the device is left unlocked";
    EXPECT_EQ(findings_of(bench.run({writing(20, 7, 1min)})), no_findings)
        << "the unlock has expired before the clean-up";
    EXPECT_EQ(bench.changed(), no_findings);
  }
}

TEST(ProtectedSettings, WithoutThePasswordTheCasesAreSkipped) {
  WatchedBench bench{locked_by(by_steps)};
  bench.plan.passwords.clear();
  const RunResult run = bench.run({writing(20, 7)});
  EXPECT_TRUE(run.cases[0].is_skipped_as(SkipCause::rig_incomplete));
  EXPECT_EQ(run.devices[0].trouble, "");
}

TEST(ProtectedSettings, ARefusedPasswordIsSentOnce) {
  ScriptedDevice device;
  unsigned tries = 0;
  device.on_write = [&](unsigned address, std::uint16_t) {
    tries += address == 900 ? 1 : 0;
    return false;
  };
  WatchedBench bench{locked_by(by_steps), "", [&](SerialStation&) -> SerialStation& { return device; }};
  const RunResult run = bench.run({writing(20, 7), writing(21, 7)});
  EXPECT_EQ(run.count(Verdict::error), 2U);
  EXPECT_EQ(run.cases[1].message,
            "could not unlock 'setup': the write to holding 900 got exception 04, server device failure; "
            "check the password 'code'");
  EXPECT_EQ(tries, 1U);
}

TEST(ProtectedSettings, MistakesInTheProfileAreNamed) {
  const auto error_of = [](const std::string& element, const std::string& name) -> std::string {
    try {
      locked_by(element, name);
    } catch (const InputError& error) {
      return error.what();
    }
    return "";
  };
  EXPECT_NE(error_of(by_steps, "setop").find("did you mean 'setup'"), std::string::npos);
  EXPECT_NE(error_of(R"(<unlock name="setup"/>)", "setup").find("at least one <step>"), std::string::npos);
  EXPECT_NE(error_of(R"(<unlock name="setup"><step write="20" value="1"/></unlock>)", "setup")
                .find("is not scratch"),
            std::string::npos);
  EXPECT_NE(
      error_of(R"(<unlock name="setup"><step write="900" password="code" type="text"/></unlock>)", "setup")
          .find("at most 2 characters"),
      std::string::npos);
}

}  // namespace
}  // namespace mbconform
