#pragma once

#include <filesystem>

#include "harness/api/bench_checks.hpp"
#include "harness/api/case.hpp"
#include "harness/api/internal/case_context.hpp"
#include "harness/api/state_source.hpp"
#include "harness/link/open_bus.hpp"
#include "harness/recording/host.hpp"
#include "harness/result/run_result.hpp"

// What a run will do: its buses, their devices, and the cases that are selected for each.

namespace mbconform {

/// One device, and the cases to run on it.
struct DevicePlan {
  std::string name = "dut";
  Profile profile;
  Units units;
  Effect granted = Effect::read;
  /// The most breaker operations in one run; unlimited if there is none.
  std::optional<unsigned> operation_budget;
  /// Other devices are on the bus, whether or not they are tested in this run.
  bool has_neighbours = false;
  bool simulated = false;
  bool factory_fresh = false;
  std::map<std::string, RigAction> actions;
  std::map<std::string, std::string> passwords;
  std::vector<Case> cases;
  /// Carries out one of the steps that the cases journal, or throws an Outcome.
  std::function<void(Device&, const UndoStep&)> undo;
  /// How many cases select_cases chose from.
  std::size_t planned_cases = 0;
  /// It may be empty.
  std::function<std::vector<StateSource>(const Profile&)> state_sources;
  /// To any one item.
  std::optional<unsigned> most_writes;

  /// Of the actions, as the rig file states them.
  std::map<std::string, Effect> stated_effects;
  /// Of the other devices that the rig lists on the bus.
  std::vector<UnitId> other_units;
  SafetyRevision revision = SafetyRevision::newest;
  /// It may be empty.
  std::function<BenchChecks(const Profile&)> bench_checks;
  /// If the user has said which are fitted.
  std::optional<std::set<std::string>> fitted_modules;

  RigFacts rig_facts() const {
    return {units.unused, has_neighbours, factory_fresh, actions, passwords, stated_effects, revision};
  }
  /// Adds to each case the effects of the actions that it asks for.
  void declare_action_effects();
  /// The longest that the effect of a write may take to show.
  Duration settle_time() const { return profile.pacing.settle.value_or(4s); }
  RestoreRules restore_rules() const {
    return {revision < SafetyRevision::watches_state ? std::nullopt : std::optional{settle_time()},
            most_writes, passwords};
  }
};

struct BusPlan {
  /// For messages before it is open.
  std::string description;
  /// Throws LinkError.
  std::function<OpenBus()> open;
  std::vector<DevicePlan> devices;
  /// Null for the real one.
  std::shared_ptr<Host> host;
};

/// The passwords of the bus's devices, less those that a profile gives as the factory's.
std::vector<std::string> private_passwords(const BusPlan& bus);

std::size_t count_cases(const std::vector<BusPlan>& buses);

struct RunSettings {
  std::optional<Duration> timeout;
  std::uint64_t seed = 1;
  unsigned repeat = 1;
  /// How often each repetition is tried again after a fail, an error or an inconclusive.
  unsigned retries = 0;
  /// Makes it a soak: the cases run in rounds until this much time has passed on their bus.
  std::optional<Duration> duration;
  /// Where the traffic of the attempts goes as it happens. Null keeps it in memory.
  std::shared_ptr<TrafficFile> traffic_file;
  /// Makes the checks that the cases need, and runs none of them.
  bool only_preflight = false;
};

struct Skip {
  SkipCause cause = SkipCause::other;
  std::string reason;
};

/// Why a case will not be tried on this link, if it will not. `operations_made` are those of the run so far.
std::optional<Skip> reason_to_skip(const Case& test, const DevicePlan& device, const LinkTraits& link,
                                   unsigned operations_made);

/// How many breaker operations the gate admits for a case that reason_to_skip lets run.
unsigned operations_allowed(const Case& test, const DevicePlan& device, unsigned operations_made);

/// A case's effects on this device and link.
Effect effects_of(const Case& test, const DevicePlan& device, const LinkTraits& link);

struct Selection {
  /// Globs on the case id; none selects all.
  std::vector<std::string> filters;
  /// If there are any, only these pairs of device name and case id.
  std::optional<std::set<std::pair<std::string, std::string>>> only;
  Shard shard;
};

/// Drops the cases that are not selected, then the devices and buses without any. Returns how many cases
/// were selected before they were dealt out to shards.
std::size_t select_cases(std::vector<BusPlan>& buses, const Selection& selection);

}  // namespace mbconform
