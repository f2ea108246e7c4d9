#pragma once

#include "harness/api/case.hpp"
#include "harness/api/profile.hpp"

// Builds the common suite, which tests any device against the Modbus specifications.

namespace mbconform::common {

/// The cases that the specifications yield for this profile, topic by topic.
std::vector<Case> cases_for(const Profile& profile);

std::vector<UntestableRule> untestable_rules();

}  // namespace mbconform::common
