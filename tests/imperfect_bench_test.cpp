// Whole runs of a correct device on an imperfect bench: each condition is said once, and fails nothing.

#include <gmock/gmock.h>

#include "virtual_bench.hpp"

namespace mbconform {
namespace {

using testing::Contains;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::StartsWith;

/// With a medium, the device has that link alone.
RunResult run_under(const Profile& profile, std::vector<std::string> conditions, Medium medium = Medium::wire,
                    const std::string& fault = {}) {
  SimulationOptions simulation{profile.line};
  if (medium != Medium::wire) simulation.poses_as = medium;
  return run_buses(
      {plan_bus({.target = simulated_target(simulation),
                 .devices = {{.profile = profile, .fault = fault, .conditions = std::move(conditions)}}},
                {})});
}

std::vector<std::string> warnings_and_worse(const RunResult& run) {
  return findings_of(run, Verdict::inconclusive);
}

struct Pace {
  std::string name;
  std::string condition;
  Medium medium = Medium::network;
  /// How the warning's line for the profile starts.
  std::string attribute;
  Pacing stated;
};

class SlowDevice : public testing::TestWithParam<Pace> {};

TEST_P(SlowDevice, GetsOneWarningUntilItsProfileStatesThePace) {
  const Pace& pace = GetParam();
  Profile profile = generic_profile();
  EXPECT_THAT(warnings_and_worse(run_under(profile, {pace.condition}, pace.medium)),
              ElementsAre(testing::AllOf(StartsWith("common/timing/keeps-stated-pace: warn"),
                                         HasSubstr("<pacing " + pace.attribute))));
  profile.pacing = pace.stated;
  EXPECT_EQ(warnings_and_worse(run_under(profile, {pace.condition}, pace.medium)), no_findings);
}

INSTANTIATE_TEST_SUITE_P(
    Paces, SlowDevice,
    testing::Values(
        Pace{"gap", "gap=100ms", Medium::network, "gap=", {.gap = 100ms}},
        Pace{"after_connect", "after-connect=1s", Medium::network, "after-connect=", {.after_connect = 1s}},
        Pace{"reconnect", "closes-after-reply", Medium::network, "reconnect=", {.reconnects = true}},
        Pace{"busy", "busy-after-write=2s", Medium::wire, "busy=", {.busy = 2s}},
        Pace{"settle", "late-writes=500ms", Medium::wire, "settle=", {.settle = 500ms}}),
    [](const testing::TestParamInfo<Pace>& pace) { return pace.param.name; });

TEST(ImperfectBench, AGapOnASerialLineFailsOnlyTheRuleOfT35) {
  EXPECT_THAT(warnings_and_worse(run_under(generic_profile(), {"gap=500ms"})),
              ElementsAre(StartsWith("common/timing/request-after-silence: fail")));
}

TEST(ImperfectBench, ADeviceThatIsBusyNowAndThenPasses) {
  for (const Medium medium : {Medium::wire, Medium::network})
    EXPECT_EQ(warnings_and_worse(run_under(generic_profile(), {"busy-every=7"}, medium)), no_findings);
}

TEST(ImperfectBench, LossesAreOneWarningOrOneFailureAboveTheProfilesRate) {
  Profile profile = generic_profile();
  EXPECT_THAT(warnings_and_worse(run_under(profile, {"frame-loss", "frame-damage"})),
              ElementsAre(StartsWith("common/framing/no-request-lost: warn")));
  profile.pacing.most_lost = 0.001;
  EXPECT_THAT(warnings_and_worse(run_under(profile, {"frame-loss"})),
              ElementsAre(StartsWith("common/framing/no-request-lost: fail")));
}

TEST(ImperfectBench, ADeviceThatDropsOneRequestIn50DoesNotHideBehindTheLine) {
  for (const Profile& profile : {generic_profile(), profile_from("profiles/dcr150c.xml")}) {
    EXPECT_THAT(warnings_and_worse(run_under(profile, {}, Medium::wire, "rtu-drops-some-requests")),
                ElementsAre(StartsWith("common/framing/no-request-lost: warn")));
  }
}

TEST(ImperfectBench, ASharedBusIsNamedAndFailsNothing) {
  const RunResult run = run_under(generic_profile(), {"second-master"});
  EXPECT_EQ(findings_of(run, Verdict::warn), no_findings);
  EXPECT_THAT(run.devices[0].notes, Contains(StartsWith("the bus is shared")));
}

}  // namespace
}  // namespace mbconform
