// The Micrologic COM profile as a whole: its variants, and what its cases leave behind.

#include <gtest/gtest.h>

#include "harness/modbus/requests.hpp"
#include "virtual_bench.hpp"

namespace mbconform {
namespace {

Profile micrologic(const std::string& variant = "") {
  return load_profile(MBCONFORM_SOURCE_DIR "/fixtures/profiles/micrologic-com.xml", variant);
}

RunResult run_micrologic(DeviceSpec device, const app::PlanOptions& options = {}) {
  const BusSpec bus{.target = simulated_target({device.profile.line, {}, true}),
                    .devices = {std::move(device)}};
  return run_buses({plan_bus(bus, options)});
}

TEST(MicrologicRuns, EveryVariantPassesAndIsNamed) {
  std::vector<std::string> variants = micrologic().variants;
  ASSERT_EQ(variants.size(), 8U);
  if (std::getenv("MBCONFORM_DEFAULT_VARIANTS_ONLY") != nullptr) variants.resize(1);
  for (const std::string& variant : variants) {
    SCOPED_TRACE(variant);
    const RunResult run = run_micrologic({.profile = micrologic(variant)});
    EXPECT_EQ(findings_of(run), no_findings);
    for (const CaseResult& result : run.cases) {
      if (result.verdict == Verdict::skip && result.skip_cause != SkipCause::not_applicable)
        ADD_FAILURE() << result.id << ": " << result.message;
    }
    const bool was_racked = std::ranges::any_of(run.cases, [](const CaseResult& result) {
      return result.id.ends_with("/breaker-racked-out-and-in") && result.verdict == Verdict::pass;
    });
    EXPECT_EQ(was_racked, variant.ends_with("drawout"));
    const std::string& identity = run.devices.at(0).identity;
    EXPECT_NE(lower_case(identity).find("type " + variant.substr(0, 1) + " / serial number 24200417"),
              std::string::npos)
        << identity;
    EXPECT_EQ(run.devices.at(0).firmware, "2100");
  }
}

TEST(MicrologicRuns, EachCasePassesRightAfterItself) {
  const BusSpec bus{.target = simulated_target({}), .devices = {{.profile = micrologic()}}};
  const auto own_cases = [](const Profile& profile) { return cases_matching(profile, "micrologic-com/*"); };
  EXPECT_EQ(findings_of(run_buses({plan_bus(bus, {.cases = own_cases})}, {.repeat = 2})), no_findings);
}

TEST(MicrologicRuns, FlickeringMeasurementsNeverFailAComparisonOfTwoReads) {
  const BusSpec bus{
      .target = simulated_target({}),
      .devices = {{.profile = micrologic(), .readings = {"measurements-flicker", "dataset-lags"}}}};
  for (const char* filter : {"*/metering-scattered-read", "*/profile-copies"}) {
    const auto cases = [&](const Profile& profile) { return cases_matching(profile, filter); };
    const RunResult run = run_buses({plan_bus(bus, {.cases = cases})}, {.repeat = 40});
    EXPECT_EQ(findings_of(run), no_findings);
    EXPECT_EQ(run.count(Verdict::pass), 1U) << filter;
  }
}

/// Looks at the breaker with plain requests, and fails unless it is as at the first look.
class Inspector {
 public:
  void operator()(Device& device) {
    for (const auto& [unit, label] :
         {std::pair{"", 534U}, {"chassis", 534U}, {"protection", 9604U}, {"metering", 3303U}}) {
      device.addresses().select_unit(unit);
      for (const Span& span : settings_of(device.profile())) {
        const Values now = device.read(span);
        const unsigned number = RegisterNumber{span.first}.value;
        if (first_seen_.try_emplace({unit, number}, now).first->second != now)
          fail("a setting has changed from register " + std::to_string(number) + " on");
      }
      if (label == 534 && device.read(RegisterNumber{7716}.span()) != Values{0}) fail("the flag is out");
      const Span span = RegisterNumber{label}.span();
      if (device.ask(request::write(Function::write_register, span, device.read(span))).is_served())
        fail("configuration mode is on");
    }
  }

 private:
  /// With the enabled coils, Auto and the relays, and without the command interface.
  static std::vector<Span> settings_of(const Profile& profile) {
    std::vector<Span> spans;
    for (const Register& row : profile.modules.at(0)->registers) {
      const unsigned number = RegisterNumber{row.span.first}.value;
      const bool is_setting =
          row.access == RegisterAccess::read_and_write && (number < 7700 || number > 7829);
      if (!row.applies || !(is_setting || number == 669 || number == 670 || number == 8857)) continue;
      if (!spans.empty() && spans.back().end() == row.span.first.value && spans.back().count < 100) {
        spans.back().count += row.span.count;
      } else {
        spans.push_back(row.span);
      }
    }
    return spans;
  }

  std::map<std::pair<std::string, unsigned>, Values> first_seen_;
};

/// A flag lapses by itself, so the breaker is inspected after each case that may change it.
RunResult run_inspected(DeviceSpec device, std::vector<Case> cases) {
  Inspector inspector;
  const auto inspection = [&](const std::string& after) {
    return Case{.id = "after/" + after, .body = std::ref(inspector), .effects = Effect::write};
  };
  std::vector<Case> planned{inspection("nothing")};
  for (Case& test : cases) {
    const std::string id = test.id;
    const bool may_change = test.effects != Effect::read;
    planned.push_back(std::move(test));
    if (may_change) planned.push_back(inspection(id));
  }
  return run_micrologic(std::move(device), {.cases = [&](const Profile&) { return planned; }});
}

std::vector<std::string> leftovers_of(RunResult run) {
  std::erase_if(run.cases, [](const CaseResult& result) { return !result.id.starts_with("after/"); });
  return findings_of(run, Verdict::pass);
}

/// Under this reading a case that forgets to leave configuration mode is not saved by releasing the flag.
DeviceSpec unforgiving_breaker(const std::string& fault = "") {
  return {.profile = micrologic(), .fault = fault, .readings = {"configuration-outlives-flag"}};
}

TEST(MicrologicRuns, NoCaseLeavesAFlagAModeOrASetting) {
  const DeviceSpec device = unforgiving_breaker();
  EXPECT_EQ(findings_of(run_inspected(device, cases_of(device.profile))), no_findings);
}

TEST(MicrologicRuns, NorDoesACaseThatFails) {
  for (const char* fault : {"configuration-unchecked", "refused-command-executed", "flag-not-released"}) {
    DeviceSpec device = unforgiving_breaker(fault);
    device.readings.emplace_back("refused-leave-stays-in-mode");
    const RunResult run = run_inspected(device, cases_matching(device.profile, "micrologic-com/sessions/*"));
    EXPECT_GT(run.count(Verdict::fail), 0U) << fault;
    EXPECT_EQ(leftovers_of(run), no_findings) << fault;
  }
}

TEST(MicrologicRuns, TheInspectionSeesWhatIsLeft) {
  const auto left_by = [](const std::function<void(Device&)>& body) {
    return leftovers_of(run_inspected(
        unforgiving_breaker(), {{.id = "careless", .body = body, .effects = Effect::write | Effect::erase}}));
  };
  const auto take_flag = [](Device& device) { return device.read(RegisterNumber{7715}.span()).at(0); };
  const auto command = [](Device& device, const Values& words) {
    device.fetch(request::write(Function::write_registers, RegisterNumber{7720}.span(4), words));
    device.wait(1s);
  };
  const auto configure = [&](Device& device, bool leaves) {
    const std::uint16_t flag = take_flag(device);
    const std::uint16_t key = device.read(RegisterNumber{553}.span()).at(0);
    command(device, {57394, 3, 4, key});
    device.fetch(request::write(Function::write_register, RegisterNumber{536}.span(), {0x4142}));
    if (leaves) command(device, {57395, 3, 4, key});
    command(device, {59492, 3, 4, flag});
  };
  using Lines = std::vector<std::string>;
  EXPECT_EQ(left_by(take_flag), Lines{"after/careless: fail: the flag is out"});
  EXPECT_EQ(left_by([&](Device& device) { configure(device, false); }),
            Lines{"after/careless: fail: configuration mode is on"});
  EXPECT_EQ(left_by([&](Device& device) { configure(device, true); }),
            Lines{"after/careless: fail: a setting has changed from register 531 on"});
}

}  // namespace
}  // namespace mbconform
