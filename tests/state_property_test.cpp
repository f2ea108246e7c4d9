// Whatever the fault, the cases and the moment of a kill: afterwards the device is as it was, except for what
// the run or `restore` has reported.

#include <gtest/gtest.h>

#include <random>

#include "harness/platform/system.hpp"
#include "watched_bench.hpp"

namespace mbconform {
namespace {

namespace fs = std::filesystem;

struct Subject {
  const char* profile;
  std::vector<std::string> faults;
};

const Subject subjects[] = {
    {"profiles/generic.xml",
     {"", "write-lands-in-other-table", "write-lands-far-away", "write-lands-late", "write-stored-late",
      "write-reverts", "write-spills-forward", "write-off-by-one@6", "write-bytes-swapped@16",
      "refused-write-applied", "write-not-stored"}},
    {"devices/mapped/sample/controller.xml",
     {"", "setting-changes-other-block", "setting-changes-other-block-late", "write-stored-late"}},
    {"profiles/mb3.xml",
     {"", "alarm-write-moves-far-setting", "alarm-write-reverts", "timer-write-moves-setting"}},
    {"profiles/dcr150a.xml", {"", "group-switch-clears-switches", "one-setting-lands-in-next-group"}},
    {"profiles/dcr150d.xml", {"", "group-switch-clears-switches"}},
    {"profiles/micrologic-com.xml",
     {"", "protection-configuration-changes-metering", "metering-configuration-changes-protection"}},
    {"profiles/pact-mtz-x.xml", {"", "long-time-apply-moves-instantaneous", "apply-changes-other-group"}},
    {"profiles/pact-mtz-active.xml", {"", "long-time-apply-moves-instantaneous"}},
    {"profiles/pact-nsx.xml", {"", "long-time-command-moves-instantaneous"}},
    {"profiles/pact-nw.xml", {"", "demand-command-moves-voltage"}}};

unsigned seeds_for_each_fault() {
  return static_cast<unsigned>(std::stoul(environment_variable("MBCONFORM_STATE_SEEDS").value_or("2")));
}

class StateProperty : public testing::TestWithParam<Subject> {
 protected:
  StateProperty() { ::setenv("XDG_STATE_HOME", folder_.c_str(), 1); }  // NOLINT(concurrency-mt-unsafe)
  void TearDown() override { fs::remove_all(folder_); }

  /// Some of those that write, and more of those that the fault is aimed at.
  std::vector<Case> some_cases(const std::string& fault, std::mt19937& random) const {
    const std::vector<sim::FaultInfo> faults =
        sim::fault_catalogue(profile, app::built_in_catalogue().simulator_of(profile));
    const auto info = std::ranges::find(faults, fault, &sim::FaultInfo::name);
    const std::string topic =
        info == faults.end() || info->topic.empty() ? "/data/" : "/" + info->topic + "/";
    std::vector<Case> cases = all_cases;
    std::erase_if(cases, [&](const Case& test) {
      return test.effects == Effect::read ||
             random() % 100 >= (test.id.find(topic) != std::string::npos ? 25U : 6U);
    });
    return cases;
  }

  const Profile profile = profile_from(GetParam().profile);
  const std::vector<Case> all_cases = cases_of(profile);

 private:
  fs::path folder_ = fs::temp_directory_path() / fmt::format("mbconform-state-{}", ::getpid());
};

bool reports(const RunResult& run, const std::string& why) {
  return std::ranges::any_of(run.devices[0].left_changed.value(), [&](const LeftChange& change) {
    return change.why.find(why) != std::string::npos;
  });
}

TEST_P(StateProperty, AfterARunOrARestoreOnlyWhatWasReportedDiffers) {
  for (const std::string& fault : GetParam().faults) {
    for (unsigned seed = 1; seed <= seeds_for_each_fault(); ++seed) {
      SCOPED_TRACE(fmt::format("fault '{}', seed {}", fault, seed));
      std::mt19937 random{seed * 7919 + static_cast<unsigned>(fault.size())};
      const std::vector<Case> cases = some_cases(fault, random);

      WatchedBench whole{profile, fault};
      whole.journal_key = "whole";
      const RunResult run = whole.run(cases, {.seed = seed});
      const std::size_t frames = std::numeric_limits<std::size_t>::max() - whole.frames_left;
      EXPECT_EQ(whole.changed(), no_findings);
      EXPECT_EQ(run.devices[0].trouble, "");
      EXPECT_FALSE(fs::remove(whole.journal()));
      EXPECT_EQ(reports(run, "never moves a contact"), !whole.changed("contact").empty())
          << join(whole.changed("contact"));
      EXPECT_FALSE(reports(run, "put back: ") || reports(run, "the old value") ||
                   reports(run, "could not be read"));
      if (fault.empty()) {
        EXPECT_EQ(findings_of(run, Verdict::inconclusive), no_findings);
      }
      if (whole.first.contains("clock")) {
        EXPECT_NEAR(std::stod(whole.first["clock"]), std::stod(whole.state()["clock"]), 4);
      }

      WatchedBench killed{profile, fault};
      killed.journal_key = "killed";
      killed.frames_left = random() % frames;
      SCOPED_TRACE(fmt::format("killed after {} frames", killed.frames_left));
      killed.run(cases, {.seed = seed});
      if (fs::exists(killed.journal())) {
        EXPECT_EQ(killed.restore().left, no_findings);
      }
      // Unlocking could let an MB3 reclose, so the restore only says it.
      const bool is_left_locked = killed.restore_notes.find("is left locked") != std::string::npos;
      EXPECT_EQ(killed.changed(),
                is_left_locked ? std::vector<std::string>{"setting remote lock: 0 -> 1"} : no_findings);
      EXPECT_FALSE(fs::remove(killed.journal()));
    }
  }
}

INSTANTIATE_TEST_SUITE_P(Profiles, StateProperty, testing::ValuesIn(subjects));

}  // namespace
}  // namespace mbconform
