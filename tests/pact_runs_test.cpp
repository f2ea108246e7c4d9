// The PacT profiles as wholes: their variants, what they may do to a breaker, and what they leave behind.

#include <gtest/gtest.h>

#include "harness/modbus/bytes.hpp"
#include "reports/junit.hpp"
#include "reports/results_json.hpp"
#include "virtual_bench.hpp"

namespace mbconform {
namespace {

Profile pact(const std::string& name, const std::string& variant = "") {
  return load_profile(MBCONFORM_SOURCE_DIR "/fixtures/profiles/pact-" + name + ".xml", variant);
}

RunResult run_on(DeviceSpec device, const std::string& filter = "*", const std::string& adapter = "ideal") {
  const BusSpec bus{.target = simulated_target({{}, AdapterModel::parse(adapter), true}),
                    .devices = {std::move(device)}};
  return run_buses(
      {plan_bus(bus, {.cases = [&](const Profile& profile) { return cases_matching(profile, filter); }})});
}

/// Commands that open, close or reset a breaker, or switch an output, a light or a load.
std::size_t movements_in(const RunResult& run) {
  return static_cast<std::size_t>(std::ranges::count_if(requests_in(run), [](const Bytes& pdu) {
    const std::set<unsigned> codes{904, 905, 906, 1672, 42120, 42376};
    return starts_with(pdu, from_hex("10 1F 3F")) && codes.contains(word_at(pdu, 6));
  }));
}

TEST(PactRuns, EveryVariantPasses) {
  for (const char* name : {"mtz-x", "mtz-x-eife", "mtz-active", "nw", "nsx", "nsx-sl"}) {
    std::vector<std::string> variants = pact(name).variants;
    if (std::getenv("MBCONFORM_DEFAULT_VARIANTS_ONLY") != nullptr) variants.resize(1);
    for (const std::string& variant : variants) {
      EXPECT_EQ(findings_of(run_on({.profile = pact(name, variant)}, "pact/*")), no_findings)
          << name << " " << variant;
    }
  }
}

TEST(PactBreaker, IsOnlyReadWithoutPermission) {
  for (const char* name : {"mtz-x", "nw"}) {
    const RunResult run = run_on({.profile = pact(name), .allowed = Effect::read}, "pact/*");
    EXPECT_EQ(findings_of(run), no_findings);
    EXPECT_GT(run.count(Verdict::pass), 20U);
    for (const Bytes& pdu : requests_in(run))
      ASSERT_TRUE(pdu[0] != 6 && pdu[0] != 16 && !starts_with(pdu, from_hex("2B 10"))) << to_hex(pdu);
  }
}

TEST(PactBreaker, MovesOnlyWithPermissionAndWithinTheBudget) {
  EXPECT_EQ(
      movements_in(run_on({.profile = pact("nsx"), .allowed = Effect::write | Effect::erase}, "pact/*")), 0U);
  const RunResult run = run_on({.profile = pact("nsx"), .operation_budget = 20}, "pact/*");
  EXPECT_EQ(findings_of(run), no_findings);
  EXPECT_GT(movements_in(run), 5U);
  EXPECT_LE(movements_in(run), 20U);
}

TEST(PactBreaker, PassesBehindACoarseEchoingAdapter) {
  const RunResult run = run_on({.profile = pact("nsx")}, "pact/*", "usb-16ms,echo,stalls");
  EXPECT_EQ(findings_of(run, Verdict::inconclusive), no_findings);
}

TEST(PactBreaker, CasesForOtherInstallationsPassOnThem) {
  for (const auto& [reading, filter, count] : {std::tuple{"latching-outputs", "pact/*-releases", 2U},
                                               std::tuple{"no-motor-mechanism", "pact/*-no-mechanism", 1U}}) {
    EXPECT_EQ(run_on({.profile = pact("nsx"), .readings = {reading}}, filter).count(Verdict::pass), count)
        << reading;
  }
  const RunResult stuck =
      run_on({.profile = pact("nsx"), .fault = "latch-never-released"}, "pact/*-releases");
  EXPECT_EQ(stuck.count(Verdict::fail), 2U);
}

TEST(PactBreaker, ALatchingOutputIsNotPulsedToFillALog) {
  const RunResult run =
      run_on({.profile = pact("nsx"), .readings = {"latching-outputs"}}, "pact/logs/io1-events-new-entries");
  EXPECT_EQ(run.count(Verdict::pass), 1U);
  for (const Bytes& pdu : requests_in(run)) {
    const bool sets_output = starts_with(pdu, from_hex("10 1F 3F")) && word_at(pdu, 6) == 1672;
    EXPECT_FALSE(sets_output && word_at(pdu, 18) == 1) << to_hex(pdu);
  }
}

TEST(PactBreaker, ItsStateIsNoExcuseForTakingAnotherModulesCommand) {
  const RunResult run = run_on({.profile = pact("nsx"), .fault = "destination-unchecked"},
                               "pact/commands/bscm-reset-breaker-wrong-destination");
  EXPECT_EQ(run.count(Verdict::fail), 1U);
}

TEST(PactBreaker, NoReportHoldsAPassword) {
  // The echo brings each password back, in pieces, and the fault puts its frame into the evidence.
  const RunResult run = run_on({.profile = pact("nsx"), .fault = "password-unchecked"},
                               "pact/commands/micrologic-567-set-current-demand*", "usb-1ms,echo");
  ASSERT_GT(run.count(Verdict::fail), 0U);
  std::string text = to_json(run) + to_junit(run);
  for (const CaseResult& result : run.cases) {
    for (const TrafficEvent& event : result.attempts.at(0).traffic.events()) {
      if (event.kind == TrafficKind::received) text += to_hex(event.bytes) + " ";
    }
  }
  EXPECT_NE(text.find("00 01 2A 2A 2A 2A"), std::string::npos);
  for (const char* password : {"00 01 30 30 30", "00 01 31 31 31", "00 01 32 32 32", "00 01 33 33 33"})
    EXPECT_EQ(text.find(password), std::string::npos) << password;
}

TEST(PactBreaker, OlderFirmwareIsAFindingUnlessTheProfileDeclaresIt) {
  Profile profile = pact("nsx");
  EXPECT_GT(run_on({.profile = profile, .fault = "old-firmware"}, "pact/*").count(Verdict::fail), 0U);
  profile.older_firmware = {true, true};
  EXPECT_EQ(findings_of(run_on({.profile = profile, .fault = "old-firmware"}, "pact/*")), no_findings);
}

}  // namespace
}  // namespace mbconform
