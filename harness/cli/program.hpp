#pragma once

#include <filesystem>

#include "harness/profile/profile.hpp"
#include "harness/runner/case.hpp"
#include "harness/runner/undo_step.hpp"

// The whole of mbconform as a function, for a program that adds suites of its own.

namespace mbconform::cli {

/// The cases for the profiles that say family="...". They run after the common suite.
struct FamilySuite {
  std::string family;
  std::function<std::vector<Case>(const Profile&)> cases_for;
  /// Carries out a step that a case gave to Device::undo_later. It may be empty.
  std::function<void(Device&, const UndoStep&)> undo;
  /// It may be empty.
  std::function<std::vector<UntestableRule>()> untestable_rules;
};

// The CMake package defines it, since a program that is installed elsewhere cannot find the built-in profiles
// itself.
#ifndef MBCONFORM_PROFILES
#define MBCONFORM_PROFILES ""
#endif

/// Does what the command line says, and returns the exit status.
int run_program(int argc, char** argv, const std::vector<FamilySuite>& more_suites = {},
                const std::filesystem::path& built_in_profiles = MBCONFORM_PROFILES);

}  // namespace mbconform::cli
