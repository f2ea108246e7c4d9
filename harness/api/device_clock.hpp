#pragma once

#include "harness/api/device.hpp"

// Readings of a device's clock, and their place in the journal.

namespace mbconform {

/// A date on a device's clock, which knows no time zone.
using DeviceTime = std::chrono::sys_time<std::chrono::milliseconds>;

/// What a clock showed at some moment between a request and its reply.
struct ClockReading {
  DeviceTime time;
  Window taken;
};

/// How far `later` is from where a clock that ran on from `earlier` can be: ahead if positive.
Duration clock_error(const ClockReading& earlier, const ClockReading& later);

/// A reading as the data of an undo step, which may be carried out by a later process.
Values journal_form(const Device& device, const ClockReading& reading);
inline constexpr std::size_t journal_form_size = 12;
/// The journalled reading, carried forward to now.
ClockReading due_now(const Device& device, const Values& data);

}  // namespace mbconform
