#pragma once

#include "harness/api/bench_checks.hpp"
#include "harness/api/case.hpp"
#include "harness/api/device.hpp"
#include "harness/api/profile.hpp"

// The entry points of the suite for a profile that has a register map and no family.

namespace mbconform::mapped {

std::vector<Case> cases_for(const Profile& profile);
/// Carries out a step that a case journalled. It never moves a contact.
void undo(Device& device, const UndoStep& step);
std::vector<UntestableRule> untestable_rules();
BenchChecks bench_checks(const Profile& profile);

}  // namespace mbconform::mapped
