#pragma once

#include <map>
#include <string>
#include <string_view>

#include "harness/link/time.hpp"
#include "harness/modbus/types.hpp"

// What a simulated device stores, in a form that a test can compare before and after a run.

namespace mbconform::sim {

/// It has no measurements, counters, logs, dates of changes or command buffers. Its keys are:
/// - "setting holding 123" and "setting coils 5", by wire address, and "setting file 4 0" for a record;
/// - "setting NAME" for a setting that no register shows;
/// - "contact NAME" for a breaker, a switch or an output, which is "open", "closed" or "tripped";
/// - "clock" for the seconds by which the device's clock leads the simulation's.
/// The name of a further unit follows the first word, as in "setting protection holding 8755".
using StoredState = std::map<std::string, std::string>;

void add_settings(StoredState& state, Span span, const Values& values);
void add_contact(StoredState& state, std::string_view name, bool is_closed, bool is_tripped = false);
void add_clock(StoredState& state, std::chrono::sys_time<std::chrono::milliseconds> shown, Instant now);

}  // namespace mbconform::sim
