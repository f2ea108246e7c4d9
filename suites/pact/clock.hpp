#pragma once

#include "harness/api/state_source.hpp"
#include "suites/pact/command_interface.hpp"
#include "suites/schneider/clocks.hpp"

// Reading and setting the breaker's clock, and putting it right afterwards.

namespace mbconform::pact {

std::optional<DeviceTime> time_from_words(const Values& words, YearBase base);
/// Function 43/16, whose reply has the same size.
Bytes set_time_request(DeviceTime time);
/// The interface's set-time command.
Call set_time_call(const Profile& profile, DeviceTime time, YearBase base);

/// The module through which the clock is set.
const Module& interface_of(const Profile& profile);
/// By the interface's get-time, so the case must declare `write`. It is inconclusive unless that works.
ClockReading read_clock(Device& device);

/// Journals the clock, which is afterwards set to what it would then show. Returns what it shows now.
ClockReading keep_clock(Device& device);
/// For the state watch, by function 43/15 or else a register. Empty if neither shows a date.
std::vector<StateValue> clock_state(Device& device);

}  // namespace mbconform::pact
