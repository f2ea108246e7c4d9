#pragma once

#include "suites/schneider/manual.hpp"

// Readings of a device's clock, and their place in the journal.

namespace mbconform::schneider {

/// What a clock showed at some moment between a request and its reply.
struct ClockReading {
  DeviceTime time;
  Window taken;
};

/// What the year byte of a command counts from.
enum class YearBase : std::uint16_t { from_1900 = 1900, from_2000 = 2000 };

/// The four words of an XDATE, as commands take them.
Values time_words(DeviceTime time, YearBase base);
/// How far `later` is from where a clock that ran on from `earlier` can be: ahead if positive.
Duration clock_error(const ClockReading& earlier, const ClockReading& later);

/// A reading as the data of an undo step, which may be carried out by a later process.
Values journal_form(const ClockReading& reading);
inline constexpr std::size_t journal_form_size = 12;
/// The journalled reading, carried forward to now.
ClockReading due_now(const Device& device, const Values& data);

}  // namespace mbconform::schneider
