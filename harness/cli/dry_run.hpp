#pragma once

#include "harness/rig/rig.hpp"
#include "harness/runner/plan.hpp"

namespace mbconform::cli {

/// Prints each planned case with its effects, and how long it would take or why it would be skipped. It opens
/// nothing: the times come from running the plan against a faultless simulated device on a link of the same
/// kind.
void print_dry_run(const Rig& rig, const std::vector<BusPlan>& buses, const RunSettings& settings);

}  // namespace mbconform::cli
