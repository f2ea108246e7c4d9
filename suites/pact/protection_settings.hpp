#pragma once

#include "suites/pact/edit_session.hpp"

// The protection settings of MicroLogic X and Active, as their commands and their registers show them.

namespace mbconform::pact {

/// `present` with one setting moved by its smallest step, in a way that every control unit allows.
Call slightly_changed(const Call& present);
/// "delay 4 instead of 4.5" for each setting in which two submit calls differ; empty if they agree.
std::string differences(const Call& wanted, const Call& found);
/// As differences, between `wanted` and the registers, which hold the settings in force.
std::string differences_in_force(Device& device, const Call& wanted);

}  // namespace mbconform::pact
