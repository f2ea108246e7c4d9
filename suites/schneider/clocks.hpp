#pragma once

#include "harness/api/device_clock.hpp"
#include "suites/schneider/manual.hpp"

// The form in which commands take a date and time.

namespace mbconform::schneider {

/// What the year byte of a command counts from.
enum class YearBase : std::uint16_t { from_1900 = 1900, from_2000 = 2000 };

/// The four words of an XDATE, as commands take them.
Values time_words(DeviceTime time, YearBase base);

}  // namespace mbconform::schneider
