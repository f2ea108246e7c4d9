#pragma once

#include "harness/recording/recording.hpp"
#include "harness/schedule/plan.hpp"

// Makes a planned bus write a recording, or run from one.

namespace mbconform {

/// Routes the bus and its rig actions through the recording.
void attach_recording(BusPlan& bus, const std::shared_ptr<Recording>& recording);

}  // namespace mbconform
