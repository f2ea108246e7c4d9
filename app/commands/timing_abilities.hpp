#pragma once

#include "harness/rig/target.hpp"

// Which of a device's time limits a link can measure, and how finely.

namespace mbconform::app {

std::vector<Diagnosis> timing_abilities(const LinkTraits& link, const Profile& profile);

}  // namespace mbconform::app
