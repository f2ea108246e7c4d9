#pragma once

#include "harness/rig/rig.hpp"
#include "harness/schedule/plan.hpp"

// The warnings about rig actions that cases need and the rig lacks, for `check`, `run` and `doctor`.

namespace mbconform::app {

/// One for each action that a scenario among the plan's cases lacks. Few rigs have every action of a built-in
/// family, so one that is missing there counts only if it looks misspelt. `rig_file` may be empty.
std::vector<std::string> missing_actions(const std::string& rig_file, const DeviceSpec& spec,
                                         const DevicePlan& plan);

}  // namespace mbconform::app
