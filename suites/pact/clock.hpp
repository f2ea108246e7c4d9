#pragma once

#include "suites/pact/command_interface.hpp"

// Reading and setting the breaker's clock, and putting it right afterwards.

namespace mbconform::pact {

/// What a clock showed at some moment between a request and its reply.
struct ClockReading {
  DeviceTime time;
  Window taken;
};

/// What the year byte of get-time and set-time counts from.
enum class YearBase : std::uint16_t { from_1900 = 1900, from_2000 = 2000 };

/// The four words of get-time and set-time.
Values time_words(DeviceTime time, YearBase base);
std::optional<DeviceTime> time_from_words(const Values& words, YearBase base);
/// Function 43/16, whose reply has the same size.
Bytes set_time_request(DeviceTime time);
/// The interface's set-time command.
Call set_time_call(const Profile& profile, DeviceTime time, YearBase base);

/// The module through which the clock is set.
const Module& interface_of(const Profile& profile);
/// By the interface's get-time, so the case must declare `write`. It is inconclusive unless that works.
ClockReading read_clock(Device& device);
/// How far `later` is from where a clock that ran on from `earlier` can be: ahead if positive.
Duration clock_error(const ClockReading& earlier, const ClockReading& later);

/// Journals the clock, which is afterwards set to what it would then show. Returns what it shows now.
ClockReading keep_clock(Device& device);

}  // namespace mbconform::pact
