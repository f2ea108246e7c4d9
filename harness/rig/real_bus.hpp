#pragma once

#include "harness/rig/rig.hpp"
#include "harness/runner/plan.hpp"

namespace mbconform {

// All throw LinkError, and none takes a simulated target.

/// The device node, found by path or by USB serial number.
std::filesystem::path find_node(const SerialTarget& target);
/// Names the target for its journals, alike for each of its aliases and, where the system allows, across
/// replugging.
std::string journal_key(const Target& target);
/// Locks the target, waiting up to `wait`. The port itself is opened on first use.
OpenBus open_real_bus(const Target& target, Duration wait);

}  // namespace mbconform
