// The DCR150 profiles as wholes: what a run sends without permission, and what it leaves behind with it.

#include <gtest/gtest.h>

#include "harness/api/device.hpp"
#include "virtual_bench.hpp"

namespace mbconform {
namespace {

Profile relay(char model, const std::string& variant = "") {
  return load_profile(MBCONFORM_SOURCE_DIR "/fixtures/profiles/dcr150" + std::string{model} + ".xml",
                      variant);
}

/// Runs the matching cases between two readings of every setting, control bit and the active group.
class WatchedRun {
 public:
  WatchedRun(const DeviceSpec& device, const std::string& filter) {
    std::vector<Case> cases = cases_matching(device.profile, filter);
    cases.insert(cases.begin(), {.id = "test/settings/before", .body = reader_into(before)});
    cases.push_back({.id = "test/settings/after", .body = reader_into(after), .last = true});
    const BusSpec bus{.target = simulated_target({device.profile.line, {}, true}), .devices = {device}};
    result = run_buses({plan_bus(bus, {.cases = [&](const Profile&) { return cases; }})});
  }

  RunResult result;
  std::vector<Values> before;
  std::vector<Values> after;

 private:
  static std::function<void(Device&)> reader_into(std::vector<Values>& blocks) {
    return [&blocks](Device& device) {
      for (const Block& block : device.profile().blocks) {
        if (block.settings) blocks.push_back(device.read(block.span));
      }
    };
  }
};

/// The protection's switches, the active group, and eight groups each of control bits and settings.
constexpr std::size_t setting_blocks = 18;

TEST(Dcr150Runs, AWholeRunPassesAndLeavesTheSettingsAndTheActiveGroup) {
  for (const char model : {'a', 'b', 'c', 'd'}) {
    const WatchedRun run{{.profile = relay(model, model == 'd' ? "16-inputs" : "")}, "*"};
    EXPECT_EQ(findings_of(run.result), no_findings) << model;
    EXPECT_GT(run.result.count(Verdict::pass), 100U) << model;
    EXPECT_EQ(run.before.size(), setting_blocks) << model;
    EXPECT_EQ(run.after, run.before) << model;
  }
}

TEST(Dcr150Runs, SettingsThatAreCutOffOrMaskedPassAndDoNotDrift) {
  for (const char* reading : {"settings-cut-off", "control-words-masked", "unused-control-bits-refused"}) {
    const WatchedRun run{{.profile = relay('a'), .readings = {reading}}, "*"};
    EXPECT_EQ(findings_of(run.result), no_findings) << reading;
    EXPECT_EQ(run.before.size(), setting_blocks) << reading;
    EXPECT_EQ(run.after, run.before) << reading;
  }
}

TEST(Dcr150Runs, CuttingOffHidesNoFaultAndAFailedCaseLeavesNoDrift) {
  for (const char* fault : {"lower-bound-unchecked", "upper-bound-unchecked", "refused-setting-stored"}) {
    const WatchedRun run{{.profile = relay('d'), .fault = fault, .readings = {"settings-cut-off"}},
                         "*/fc16-past-bounds-768"};
    EXPECT_EQ(run.result.count(Verdict::fail), 1U) << fault;
    EXPECT_EQ(run.after, run.before) << fault;
  }
}

TEST(Dcr150Runs, ALineTestThatHasNotBegunIsNotAwaitedToItsLastAttempt) {
  const WatchedRun run{{.profile = relay('a'), .readings = {"starts-open"}},
                       "*/commands/order-by-function-15"};
  const CaseResult& result = run.result.cases.at(1);
  EXPECT_EQ(result.verdict, Verdict::pass);
  // A movement, and the upper bounds of one attempt with its waits.
  EXPECT_LT(result.attempts.at(0).duration, 15s + 50s + 5s);
}

TEST(Dcr150Runs, TheActiveGroupIsPutBackWhereAWriteWronglySwitchesIt) {
  const WatchedRun run{{.profile = relay('d'), .fault = "write-switches-group"}, "dcr150/*"};
  EXPECT_GT(run.result.count(Verdict::fail), 0U);
  EXPECT_EQ(run.before.size(), setting_blocks);
  EXPECT_EQ(run.after, run.before);
}

TEST(Dcr150Runs, WithoutPermissionNoFrameIsAWrite) {
  const std::set<unsigned> writes{5, 6, 15, 16, 21, 22, 23};
  for (const char model : {'a', 'b', 'c', 'd'}) {
    const RunResult run = WatchedRun{{.profile = relay(model), .allowed = Effect::read}, "*"}.result;
    EXPECT_EQ(findings_of(run), no_findings) << model;
    EXPECT_GT(run.count(Verdict::pass), 50U) << model;
    for (const CaseResult& result : run.cases) {
      for (const Attempt& attempt : result.attempts) {
        for (const TrafficEvent& event : attempt.traffic.events()) {
          const std::size_t function = framer_for(event.framing).pdu_byte_span(0).offset;
          if (event.kind != TrafficKind::sent || event.bytes.size() <= function) continue;
          ASSERT_FALSE(writes.contains(event.bytes[function])) << result.id << ": " << to_hex(event.bytes);
        }
      }
    }
  }
}

}  // namespace
}  // namespace mbconform
