#pragma once

#include "harness/rig/rig.hpp"

// Carries out an <action> of a rig file.

namespace mbconform {

/// Runs the command without a shell, or prompts the operator. A failure or a timeout ends the case with an
/// error; a prompt with no terminal to answer it skips the case.
void perform_action(const std::string& device, const std::string& name, const ActionSpec& spec,
                    const StopToken& stop);

}  // namespace mbconform
