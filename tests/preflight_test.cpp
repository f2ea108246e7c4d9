// The preflight: a correct device with a wrong password, a missing module or a lock is not failed.

#include <gmock/gmock.h>

#include "harness/input/input_error.hpp"
#include "reports/grade.hpp"
#include "watched_bench.hpp"

namespace mbconform {
namespace {

using testing::AllOf;
using testing::Contains;
using testing::Each;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::Not;

Profile built_in(const std::string& name) {
  return profile_from("profiles/" + name + ".xml");
}

Profile with_unlock() {
  return profile_from("../examples/protected-settings.xml");
}

RunResult run_on(DeviceSpec device, const std::string& filter = "*", std::uint64_t seed = 1) {
  const BusSpec bus{.target = simulated_target({device.profile.line}), .devices = {std::move(device)}};
  const auto cases = [&](const Profile& profile) { return cases_matching(profile, filter); };
  return run_buses({plan_bus(bus, {.seed = seed, .cases = cases})}, {.seed = seed});
}

std::size_t skipped_for(const RunResult& run, const std::string& fact) {
  return static_cast<std::size_t>(std::ranges::count_if(run.cases, [&](const CaseResult& result) {
    return result.verdict == Verdict::skip && result.message.find(fact) != std::string::npos;
  }));
}

/// Without those of the clean-up.
std::vector<std::string> notes_of(const RunResult& run) {
  std::vector<std::string> notes = run.devices[0].notes;
  std::erase_if(notes, [](const std::string& note) { return note.starts_with("rig action"); });
  return notes;
}

void expect_problem(const RunResult& run, const std::string& words) {
  EXPECT_EQ(findings_of(run, Verdict::inconclusive), no_findings);
  EXPECT_THAT(run.devices[0].bench_problems, ElementsAre(HasSubstr(words)));
  EXPECT_EQ(run.devices[0].trouble, "");
  EXPECT_EQ(exit_status(run), ExitStatus::rig_failed);
  EXPECT_EQ(grade_of(run), Grade::incomplete);
}

/// Counts how often some bytes reach the device, and can lose the first reply to them.
class Spy final : public SerialStation {
 public:
  explicit Spy(Bytes secret) : secret_(std::move(secret)) {}

  auto wrap() {
    return [this](SerialStation& device) -> SerialStation& {
      device_ = &device;
      return *this;
    };
  }
  void on_character(std::uint8_t value, Instant start, bool damaged) override {
    heard_.push_back(value);
    if (heard_.size() > secret_.size()) heard_.erase(heard_.begin());
    if (heard_ == secret_ && ++tries == 1) loses_next_ = loses_reply;
    device_->on_character(value, start, damaged);
  }
  std::optional<Instant> next_timer() const override { return device_->next_timer(); }
  std::vector<Emission> on_timer(Instant now) override {
    std::vector<Emission> emissions = device_->on_timer(now);
    if (!emissions.empty() && std::exchange(loses_next_, false)) emissions.clear();
    return emissions;
  }

  unsigned tries = 0;
  bool loses_reply = false;

 private:
  Bytes secret_;
  Bytes heard_;
  SerialStation* device_ = nullptr;
  bool loses_next_ = false;
};

struct WrongPassword {
  Profile profile;
  std::string name;
  std::string text;
  /// As a request has it.
  std::string bytes;
  std::string filter = "*";
};

std::vector<WrongPassword> wrong_passwords() {
  Profile by_session = parse_profile(R"(<profile format="1" id="p"><functions supported="3 6 16"/>
    <password name="code" factory="4711"/><block table="holding" from="0" to="9" access="r"/>
    <block table="holding" from="900" to="903" access="w" write-effect="write"/>
    <session name="setup" timeout="20s" state="5">
      <open write="900" password="code"/><close write="903" value="1"/></session></profile>)");
  Profile by_steps = parse_profile(R"(<profile format="1" id="p"><functions supported="3 6 16"/>
    <password name="code" factory="4711"/><block table="holding" from="0" to="9" access="r"/>
    <block table="holding" from="20" to="39" access="rw" scratch="true" unlock="setup"/>
    <block table="holding" from="900" to="903" access="w" write-effect="write"/>
    <unlock name="setup"><step write="900" password="code"/><close write="900" value="0"/></unlock></profile>)");
  return {{built_in("pact-mtz-x"), "administrator", "Zq7w", "5A 71 37 77"},
          {built_in("pact-nsx"), "administrator", "Zq7w", "5A 71 37 77"},
          {built_in("pact-nw"), "operator", "Zq7w", "5A 71 37 77"},
          {built_in("pact-nsx-sl"), "operator", "Zq7w", "5A 71 37 77", "*-permitted-users"},
          {built_in("micrologic-com"), "access-code", "7531", "00 02 1D 6B"},
          {built_in("micrologic-com"), "open-close", "7531", "1D 6B", "*-simple-close*"},
          {by_steps, "code", "7531", "03 84 00 01 02 1D 6B"},
          {by_session, "code", "7531", "03 84 00 01 02 1D 6B"}};
}

TEST(Preflight, ARefusedPasswordIsSentExactlyOnceEvenIfItsReplyIsLost) {
  for (const WrongPassword& wrong : wrong_passwords()) {
    for (const bool loses_reply : {false, true}) {
      SCOPED_TRACE(fmt::format("{} {}, reply lost: {}", wrong.profile.id, wrong.name, loses_reply));
      Spy spy{from_hex(wrong.bytes)};
      spy.loses_reply = loses_reply;
      WatchedBench bench{wrong.profile, "", spy.wrap()};
      bench.plan.passwords[wrong.name] = wrong.text;
      const RunResult run = bench.run(wrong.filter);
      EXPECT_EQ(spy.tries, 1U);
      expect_problem(run, password_variable(wrong.name));
      EXPECT_GT(skipped_for(run, wrong.name), 0U);
      EXPECT_EQ(bench.changed(), no_findings);
    }
  }
}

TEST(Preflight, ARightPasswordWhoseReplyIsLostIsNoProblem) {
  for (WrongPassword& given : wrong_passwords()) {
    SCOPED_TRACE(given.profile.id + " " + given.name);
    given.profile.factory_passwords[given.name] = given.text;
    // The steps of an unlock have their own copy.
    if (given.name == "code") given.bytes = "03 84 00 01 02 12 67";
    Spy spy{from_hex(given.bytes)};
    spy.loses_reply = true;
    WatchedBench bench{given.profile, "", spy.wrap()};
    if (given.name == "code") bench.plan.passwords["code"] = "4711";
    const RunResult run = bench.run(given.filter);
    EXPECT_GT(spy.tries, 1U);
    EXPECT_THAT(run.devices[0].bench_problems, IsEmpty());
    EXPECT_EQ(run.count(Verdict::fail), 0U);
  }
}

TEST(Preflight, AWrongAdministratorPasswordLeavesTheOtherCasesToRun) {
  const RunResult run =
      run_on({.profile = built_in("pact-mtz-x"), .conditions = {"wrong-password=administrator"}});
  expect_problem(run, "<password name=\"administrator\">");
  EXPECT_GT(run.count(Verdict::pass), 150U);
  EXPECT_THAT(run.devices[0].notes, Each(Not(HasSubstr("MBCONFORM_PASSWORD"))));
}

TEST(Preflight, APasswordThatNoSelectedCaseNeedsIsNotSent) {
  Spy spy{from_hex("5A 71 37 77")};
  WatchedBench bench{built_in("pact-nsx"), "", spy.wrap()};
  bench.plan.passwords["operator"] = "Zq7w";
  EXPECT_EQ(exit_status(bench.run("*-set-current-demand")), ExitStatus::passed);
  EXPECT_EQ(spy.tries, 0U);
}

TEST(Preflight, ARefusedFactoryPasswordIsAFailureOnceTheDeviceHasBorneTheRigOut) {
  WatchedBench bench{built_in("pact-nsx"), "only-administrator-accepted"};
  const std::string filter = "*-open-breaker-permitted-users";
  EXPECT_EQ(exit_status(bench.run(filter)), ExitStatus::rig_failed);
  bench.plan.factory_fresh = true;
  EXPECT_EQ(bench.run(filter).count(Verdict::fail), 1U);
}

TEST(Preflight, AReadOnlyRunWritesNothing) {
  for (const char* name : {"pact-mtz-x", "micrologic-com", "dcr150a", "mb3"}) {
    const RunResult run = run_on({.profile = built_in(name), .allowed = Effect::read});
    for (const TrafficEvent& event : run.devices[0].traffic) {
      if (event.kind != TrafficKind::sent) continue;
      ASSERT_TRUE(reach_of(slice(event.bytes, 1, event.bytes.size() - 3)).written.empty()) << name;
    }
  }
}

TEST(Preflight, ModulesThatAreNotFittedAreSaidOnceAndTheirCasesDoNotApply) {
  const RunResult run =
      run_on({.profile = built_in("pact-mtz-x"), .conditions = {"missing-module=io1", "missing-module=io2"}});
  EXPECT_EQ(findings_of(run), no_findings);
  EXPECT_THAT(notes_of(run), ElementsAre(HasSubstr("io1 is not fitted"), HasSubstr("io2 is not fitted")));
  EXPECT_EQ(exit_status(run), ExitStatus::passed);
  const RunResult whole = run_on({.profile = built_in("pact-mtz-x")});
  for (std::size_t index = 0; index < run.cases.size(); ++index) {
    const CaseResult& result = run.cases[index];
    if (result.id.find("/io") != std::string::npos) {
      EXPECT_TRUE(result.is_skipped_as(SkipCause::not_applicable)) << result.id;
    } else {
      EXPECT_EQ(result.verdict, whole.cases[index].verdict) << result.id << ": " << result.message;
    }
  }
}

TEST(Preflight, FirmwareThatRefusesEveryReadIsNotTakenToLackItsModules) {
  const RunResult run =
      run_on({.profile = built_in("pact-nsx"), .fault = "valid-request-fails"}, "pact/data/io1-fc03*");
  EXPECT_EQ(run.count(Verdict::fail), 1U);
}

TEST(Preflight, ABreakerWithoutCoilsIsNotFailed) {
  for (const char* name : {"pact-mtz-x", "pact-mtz-active", "pact-nw"}) {
    const RunResult run =
        run_on({.profile = built_in(name), .conditions = {"missing-module=coils"}}, "pact/*");
    EXPECT_EQ(findings_of(run), no_findings) << name;
    EXPECT_THAT(notes_of(run), ElementsAre(HasSubstr("coil"))) << name;
    EXPECT_GT(skipped_for(run, "coil"), 5U) << name;
  }
}

TEST(Preflight, AListedModuleThatDoesNotAnswerIsAProblem) {
  const Profile profile = built_in("pact-mtz-x");
  DeviceSpec device{.profile = profile, .conditions = {"missing-module=io2"}};
  device.fitted_modules = parse_modules("io1,io2", profile);
  expect_problem(run_on(device, "pact/data/*"), "io2 should be fitted");

  device.conditions.clear();
  device.fitted_modules = parse_modules("none", profile);
  const RunResult run = run_on(device, "pact/data/io*");
  EXPECT_EQ(skipped_for(run, "is not fitted"), run.cases.size());
  EXPECT_EQ(exit_status(run), ExitStatus::passed);
}

TEST(Preflight, AMisspeltModuleIsAnErrorWithTheNearestSpelling) {
  EXPECT_THAT([] { parse_modules("chasis", built_in("micrologic-com")); },
              testing::ThrowsMessage<InputError>(HasSubstr("did you mean 'chassis'")));
}

TEST(Preflight, APadlockThatNoRegisterShowsIsFoundAndLeftClosed) {
  const RunResult run =
      run_on({.profile = built_in("pact-nsx-sl"), .conditions = {"locked"}}, "pact/commands/*");
  EXPECT_EQ(findings_of(run), no_findings);
  EXPECT_THAT(run.devices[0].notes, ElementsAre(HasSubstr("the interface is locked")));
}

TEST(Preflight, LockedSettingsOfADcr150AreOneProblem) {
  const RunResult run = run_on({.profile = built_in("dcr150a"), .conditions = {"locked"}});
  expect_problem(run, "settings seem to be locked");
  EXPECT_GT(skipped_for(run, "locked"), 25U);
  EXPECT_GT(run.count(Verdict::pass), 50U);
}

TEST(Preflight, NoConditionOfADeviceFailsACase) {
  const app::Catalogue catalogue = app::built_in_catalogue();
  for (const Profile& profile :
       {built_in("pact-nsx"), built_in("pact-mtz-active"), built_in("micrologic-com"), built_in("mb3"),
        built_in("dcr150d"), with_unlock()}) {
    const std::vector<std::string> conditions =
        sim::device_conditions(profile, catalogue.simulator_of(profile));
    EXPECT_THAT(conditions, Not(IsEmpty()));
    for (const std::string& condition : conditions) {
      SCOPED_TRACE(profile.id + " " + condition);
      const RunResult run = run_on({.profile = profile, .conditions = {condition}});
      const DeviceResult& device = run.devices[0];
      EXPECT_EQ(findings_of(run, Verdict::inconclusive), no_findings);
      EXPECT_EQ(device.trouble, "");
      const bool is_in_the_way = condition != "open" && condition != "closed";
      EXPECT_EQ(notes_of(run).size() + device.bench_problems.size() > 0, is_in_the_way) << join(device.notes);
    }
  }
}

TEST(Preflight, LostFramesNeitherMakeNorHideAFinding) {
  for (std::uint64_t seed = 1; seed <= 20; ++seed) {
    SCOPED_TRACE(seed);
    const RunResult run =
        run_on({.profile = built_in("pact-nsx"),
                .conditions = {"frame-loss=20", "missing-module=io1", "wrong-password=services"}},
               "*-set-validity-duration-permitted-users", seed);
    expect_problem(run, "'services'");
    EXPECT_THAT(run.devices[0].notes, AllOf(Contains(HasSubstr("io1")), Each(Not(HasSubstr("bscm")))));
  }
}

TEST(Preflight, AnotherMasterIsHeardBeforeTheFirstRequestAndSaidOnce) {
  const BusSpec bus{.target = simulated_target({}),
                    .devices = {{.profile = generic_profile(), .conditions = {"second-master=500ms"}}}};
  const Case idle{.id = "own/data/idle", .body = [](Device&) {}};
  const RunResult run =
      run_buses({plan_bus(bus, {.cases = [&](const Profile&) { return std::vector(400, idle); }})});
  const DeviceResult& device = run.devices[0];
  const auto first = [&](TrafficKind kind) {
    return std::ranges::find(device.traffic, kind, &TrafficEvent::kind);
  };
  EXPECT_TRUE(first(TrafficKind::received) < first(TrafficKind::sent));
  EXPECT_THAT(device.notes, Contains(HasSubstr("the bus is shared")).Times(1));
  EXPECT_THAT(device.notes.at(0), HasSubstr("Stop or unplug that master"));
}

}  // namespace
}  // namespace mbconform
