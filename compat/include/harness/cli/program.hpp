#pragma once

// A path of release 0.1. New code includes harness/api/family.hpp.

#include "harness/api/family.hpp"
#include "harness/runner/case.hpp"

namespace mbconform::cli {

struct FamilySuite {
  std::string family;
  std::function<std::vector<Case>(const Profile&)> cases_for;
  std::function<void(Device&, const UndoStep&)> undo;
  std::function<std::vector<UntestableRule>()> untestable_rules;
};

int run_program(int argc, char** argv, const std::vector<FamilySuite>& more_suites = {},
                const std::filesystem::path& built_in_profiles = MBCONFORM_PROFILES);

}  // namespace mbconform::cli
