#pragma once

#include "harness/rig/rig.hpp"
#include "harness/runner/device.hpp"

namespace mbconform {

/// Runs the command without a shell, or prompts the operator. A failure or a timeout ends the case with an
/// error; a prompt with no terminal to answer it skips the case.
RigAction make_action(const std::string& device, const std::string& name, const ActionSpec& spec);

}  // namespace mbconform
