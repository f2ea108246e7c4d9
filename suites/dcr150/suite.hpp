#pragma once

#include "harness/api/bench_checks.hpp"
#include "harness/api/case.hpp"
#include "harness/api/device.hpp"
#include "harness/api/profile.hpp"
#include "harness/api/state_source.hpp"

// The entry points of the suite for DCR150 relays.

namespace mbconform::dcr150 {

std::vector<Case> cases_for(const Profile& profile);
/// Carries out a step that a case journalled. It never moves a contact.
void undo(Device& device, const UndoStep& step);
std::vector<UntestableRule> untestable_rules();
std::vector<StateSource> state_sources(const Profile& profile);
BenchChecks bench_checks(const Profile& profile);

}  // namespace mbconform::dcr150
