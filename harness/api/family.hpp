#pragma once

#include <filesystem>

#include "harness/api/bench_checks.hpp"
#include "harness/api/case.hpp"
#include "harness/api/profile.hpp"
#include "harness/api/state_source.hpp"
#include "harness/result/undo_step.hpp"

// A family of devices, and mbconform as a function for a program that adds families of its own.

namespace mbconform {

namespace sim {
struct Family;
}

/// Serves the profiles that say family="NAME". Only the name and the cases must be given.
struct DeviceFamily {
  std::string name;
  /// They run after the common suite.
  std::function<std::vector<Case>(const Profile&)> cases_for;
  /// Carries out a step that a case gave to UndoJournal::undo_later.
  std::function<void(Device&, const UndoStep&)> undo;
  std::function<std::vector<UntestableRule>()> untestable_rules;
  /// Its behaviour and faults for --sim, `sim` and `selfcheck`: see simulator.hpp. It must outlive the
  /// program's run. Without one, the simulator follows the profile's data alone.
  const sim::Family* simulator = nullptr;
  /// What the state watch reads beside the profile's blocks.
  std::function<std::vector<StateSource>(const Profile&)> state_sources;
  /// What the preflight looks at.
  std::function<BenchChecks(const Profile&)> bench_checks;
};

// The CMake package defines it, since a program that is installed elsewhere cannot find the built-in profiles
// itself.
#ifndef MBCONFORM_PROFILES
#define MBCONFORM_PROFILES ""
#endif

/// Does what the command line says, and returns the exit status. A family replaces a built-in one of its
/// name.
int run_mbconform(int argc, char** argv, const std::vector<DeviceFamily>& more_families = {},
                  const std::filesystem::path& built_in_profiles = MBCONFORM_PROFILES);

}  // namespace mbconform
