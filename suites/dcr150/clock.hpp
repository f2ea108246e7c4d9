#pragma once

#include "harness/api/device_clock.hpp"
#include "harness/api/state_source.hpp"
#include "suites/dcr150/relay.hpp"
#include "suites/schneider/values.hpp"

// Reading the relay's clock, for the cases that check time stamps.

namespace mbconform::dcr150 {

/// The clock shows whole seconds, and setting it need not restart the present one.
inline constexpr Duration clock_tolerance = 1500ms;

/// The case is inconclusive unless the clock shows a date.
ClockReading time_shown(Device& device);

/// For the state watch. Empty if the clock shows no date.
std::vector<StateValue> clock_state(Device& device);

}  // namespace mbconform::dcr150
