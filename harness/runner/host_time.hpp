#pragma once

#include "harness/link/time.hpp"

namespace mbconform {

/// The host's calendar: UTC, since 1970. Cases ask this and never std::chrono::system_clock, so that a replay
/// gives them the answer of the recorded run.
Duration host_time();

}  // namespace mbconform
