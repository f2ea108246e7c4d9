#pragma once

#include "harness/runner/session.hpp"

namespace mbconform {

/// What the device says it is: the profile's nameplate registers, and function 43/14 or else 17. Empty if it
/// cannot say.
std::string read_identity(Session& session);

}  // namespace mbconform
