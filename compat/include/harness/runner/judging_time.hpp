#pragma once

// A path of release 0.1. New code includes harness/api/timing.hpp.

#include "harness/api/timing.hpp"
#include "harness/runner/device.hpp"

namespace mbconform {

using Trial = GapResult;
using Aim = GapTarget;

}  // namespace mbconform
