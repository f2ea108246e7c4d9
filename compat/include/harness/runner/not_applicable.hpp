#pragma once

// A path of release 0.1. New code includes harness/api/outcome.hpp.

#include "harness/runner/outcome.hpp"

namespace mbconform {

inline constexpr std::string_view does_not_apply = "does not apply: ";
inline constexpr std::string_view profile_falls_short = "not tested: ";

}  // namespace mbconform
