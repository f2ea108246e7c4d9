#pragma once

#include "harness/api/state_source.hpp"
#include "suites/micrologic_com/commander.hpp"
#include "suites/schneider/clocks.hpp"

// Reading and setting the managers' clocks, and putting them back.

namespace mbconform::micrologic_com {

/// Allows for a clock that is set in whole seconds, by a command that takes its time.
inline constexpr Duration clock_tolerance = 2s;

/// Nothing if the manager shows no clock, or one whose date does not exist.
std::optional<ClockReading> try_to_read_clock(Device& device, Manager manager);
ClockReading read_clock(Device& device, Manager manager);
/// Journals that the host's clock is to be put back, and returns what it shows.
ClockReading keep_clock(const Commander& commander);
/// For the state watch. Empty if the clock is not set.
std::vector<StateValue> clock_state(Device& device, Manager host);
/// As keep_clock, for each host whose clock is set.
void keep_clocks(Device& device);
/// How far other_time lies behind the clock.
inline constexpr std::chrono::seconds clock_step_back = 25h + 7min + 20s;
/// Keeps the clock, and returns a time that differs from it in day, hour, minute and second.
DeviceTime other_time(const Commander& commander);
Call set_time_call(Device& device, Manager host, DeviceTime time);
/// Whether the clock shows what one would that was set to `time` at some moment since `start`.
bool runs_from(Device& device, Manager manager, DeviceTime time, Instant start);
/// Fails unless the date in these registers is of the last `age`, by the manager's clock.
void expect_recent_date(Device& device, Manager manager, unsigned number, Duration age);

}  // namespace mbconform::micrologic_com
