// Writes are counted, capped and spread.

#include <gtest/gtest.h>

#include "scripted_device.hpp"
#include "watched_bench.hpp"

namespace mbconform {
namespace {

TEST(Wear, TheCountIsThatOfTheDevice) {
  ScriptedDevice device;
  const Profile profile = parse_profile(R"(<profile format="1" id="p"><functions supported="3 6 16"/>
    <block table="holding" from="0" to="99" access="rw" scratch="true"/></profile>)");
  const RunResult run = run_on_line(profile, device, {writing(3, 1), writing(7, 1), writing(7, 2)});
  EXPECT_EQ(run.devices[0].most_written.value().what, "holding 7");
  EXPECT_EQ(run.devices[0].most_written.value().writes, 4U);
  EXPECT_EQ(device.writes[7], 4U);
}

TEST(Wear, AFullRunSpreadsItsWrites) {
  WatchedBench bench{generic_profile()};
  EXPECT_LT(bench.run("*").devices[0].most_written.value().writes, 70U);
}

TEST(Wear, CasesThatWouldPassTheCapAreSkippedAndAllIsPutBack) {
  for (const char* name : {"profiles/generic.xml", "profiles/mb3.xml"}) {
    WatchedBench bench{profile_from(name)};
    bench.plan.most_writes = 10;
    const RunResult run = bench.run("*/data/*");
    EXPECT_LE(run.devices[0].most_written.value_or(MostWritten{}).writes, 10U);
    EXPECT_EQ(findings_of(run), no_findings);
    EXPECT_EQ(bench.changed(), no_findings);
  }
  WatchedBench bench{generic_profile()};
  bench.plan.most_writes = 4;
  const RunResult run = bench.run("*/fc06-reads-back");
  EXPECT_TRUE(run.cases[0].is_skipped_as(SkipCause::rig_incomplete));
  EXPECT_NE(run.cases[0].message.find("more than 4 times"), std::string::npos) << run.cases[0].message;
}

TEST(Wear, ASoakEndsAtTheCap) {
  WatchedBench bench{generic_profile()};
  bench.plan.most_writes = 100;
  const RunResult run = bench.run(cases_matching(bench.plan.profile, "*/fc06-reads-back"), {.duration = 1h});
  EXPECT_LE(run.devices[0].most_written.value().writes, 100U);
  EXPECT_GE(run.devices[0].most_written.value().writes, 98U);
  EXPECT_NE(join(run.devices[0].notes).find("has reached the limit of 100 writes"), std::string::npos);
  EXPECT_EQ(run.cases[0].verdict, Verdict::pass);
}

}  // namespace
}  // namespace mbconform
