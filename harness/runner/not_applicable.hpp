#pragma once

#include "harness/runner/outcome.hpp"

namespace mbconform {

inline constexpr std::string_view does_not_apply = "does not apply: ";
/// Starts the reason of a case that the profile rules out although its rule binds the device. Such a skip
/// leaves a gap in the grade.
inline constexpr std::string_view profile_falls_short = "not tested: ";

/// Skips the case because the device lacks something that it is free to lack. Unlike any other skip, this
/// leaves no gap in the grade, so it is not for a device's state or settings.
[[noreturn]] inline void not_applicable(const std::string& reason) {
  skip(std::string{does_not_apply} + reason);
}

}  // namespace mbconform
