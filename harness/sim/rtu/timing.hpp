#pragma once

#include "harness/sim/faults/active_fault.hpp"
#include "harness/sim/simulated_device.hpp"

// The serial timing of a simulated device that has a timing fault.

namespace mbconform::sim {

/// `timing` as the fault changes it.
StationTiming bent_timing(StationTiming timing, const Profile& profile, ActiveFault fault);

}  // namespace mbconform::sim
