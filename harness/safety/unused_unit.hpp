#pragma once

#include "harness/conversation/session.hpp"

// Makes sure that no device has an address, before anything is written to it.

namespace mbconform {

/// Sends reads to the unit, and listens for five timeouts in all: a device that the rig does not list need
/// not be as fast as the profile says, and a line can lose a frame. The port remembers the answer.
bool is_unit_unused(Session& session, UnitId unit);

}  // namespace mbconform
