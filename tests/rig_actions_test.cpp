// The gate for rig actions.

#include <gtest/gtest.h>

#include "harness/input/files.hpp"
#include "harness/profile/action_effects.hpp"
#include "virtual_bench.hpp"

namespace mbconform {
namespace {

struct ActionRun {
  CaseResult result;
  unsigned performed = 0;
};

/// Runs the case on a device whose rig has one action.
ActionRun run_with(const Case& test, const std::string& action, Effect allowed,
                   std::optional<Effect> stated = {}, SafetyRevision revision = SafetyRevision::newest) {
  const DeviceSpec device{
      .profile = generic_profile(), .allowed = allowed, .actions = {{action, {.effects = stated}}}};
  BusPlan bus = plan_bus({.target = simulated_target({}), .devices = {device}},
                         {.cases = [&](const Profile&) { return std::vector{test}; }});
  bus.devices[0].revision = revision;
  ActionRun run;

  bus.devices[0].actions = {{action, [&] { ++run.performed; }}};
  run.result = run_buses({bus}).cases.at(0);
  return run;
}

Case performing(const std::string& action, bool declares_it) {
  return {.id = "test/data/action",
          .body = [=](Device& device) { device.rig().perform(action); },
          .actions = declares_it ? std::vector{action} : std::vector<std::string>{}};
}

TEST(RigActions, NeedTheirEffectsWhetherOrNotTheCaseDeclaresThem) {
  const std::pair<const char*, Effect> actions[] = {{"rack-in", Effect::operate},
                                                    {"power-cycle", Effect::operate},
                                                    {"padlock", Effect::write},
                                                    {"raise-alarm", Effect::erase}};
  for (const auto& [action, needed] : actions) {
    for (const bool declares_it : {true, false}) {
      SCOPED_TRACE(action);
      const ActionRun refused =
          run_with(performing(action, declares_it), action, without(Effect::all, needed));
      EXPECT_TRUE(refused.result.is_skipped_as(SkipCause::not_permitted)) << refused.result.message;
      EXPECT_EQ(refused.performed, 0U);
      EXPECT_EQ(run_with(performing(action, declares_it), action, needed).performed, 1U);
    }
  }
}

TEST(RigActions, OfTheUsersOwnHaveTheEffectsThatTheRigStates) {
  const Case test = performing("source-on", true);
  EXPECT_EQ(run_with(test, "source-on", Effect::read).performed, 1U);
  const ActionRun refused = run_with(test, "source-on", Effect::write, Effect::operate);
  EXPECT_EQ(refused.performed, 0U);
  EXPECT_EQ(refused.result.effects, std::vector<std::string>{"operate"});
  EXPECT_EQ(run_with(test, "source-on", Effect::operate, Effect::operate).performed, 1U);
}

TEST(RigActions, CannotBeMadeHarmlessByTheRig) {
  EXPECT_EQ(run_with(performing("rack-in", true), "rack-in", Effect::write, Effect::read).performed, 0U);
  EXPECT_EQ(run_with(performing("padlock", true), "padlock", Effect::write, Effect::erase).performed, 0U);
}

TEST(RigActions, AreReplayedByTheRulesOfTheReleaseThatRecordedThem) {
  const auto performed = [](const std::string& action) {
    return run_with(performing(action, false), action, Effect::read, {}, SafetyRevision::release_0_1)
        .performed;
  };
  EXPECT_EQ(performed("power-cycle"), 1U);
  EXPECT_EQ(performed("trip"), 0U);
}

TEST(RigActions, ThatAreNotAllowedAreNotOfferedToACase) {
  const Case test{.id = "test/data/action", .body = [](Device& device) {
                    if (device.rig().has_action("power-cycle")) device.rig().perform("power-cycle");
                  }};
  const ActionRun run = run_with(test, "power-cycle", Effect::write);
  EXPECT_EQ(run.result.verdict, Verdict::pass);
  EXPECT_EQ(run.performed, 0U);
}

TEST(RigActions, OfEveryBuiltInCaseAreInTheTableAndInTheManual) {
  const std::string page = read_text_file(MBCONFORM_SOURCE_DIR "/docs/rigs.md");
  std::set<std::string> actions;
  for (const std::filesystem::path& file : BuiltInProfiles{}.files()) {
    for (const Case& test : cases_of(load_profile(file)))
      actions.insert(test.actions.begin(), test.actions.end());
  }
  ASSERT_GT(actions.size(), 10U);
  for (const std::string& action : actions) {
    ASSERT_TRUE(known_action(action)) << action;
    const std::size_t at = page.find("`" + action + "`", page.find("## Rig actions"));
    ASSERT_NE(at, std::string::npos) << action;
    const std::string row = page.substr(at, page.find('\n', at) - at);
    EXPECT_TRUE(row.ends_with("| " + to_string(known_action(action)->effects) + " |")) << row;
  }
}

}  // namespace
}  // namespace mbconform
