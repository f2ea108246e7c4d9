#pragma once

#include "harness/runner/outcome.hpp"

namespace mbconform {

inline constexpr std::string_view does_not_apply = "does not apply: ";

/// Skips the case because the device lacks something that it is free to lack. Unlike any other skip, this
/// leaves no gap in the grade, so it is not for a device's state or settings.
[[noreturn]] inline void not_applicable(const std::string& reason) {
  skip(std::string{does_not_apply} + reason);
}

}  // namespace mbconform
