#pragma once

#include "harness/api/case.hpp"
#include "harness/api/profile.hpp"

// Turns the scenario files of a profile into cases.

namespace mbconform::scenario {

/// Appends the cases of the profile's scenario files. Throws InputError, also for an id that `cases` already
/// has.
void add_cases(const Profile& profile, std::vector<Case>& cases);

}  // namespace mbconform::scenario
