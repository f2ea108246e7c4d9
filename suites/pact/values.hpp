#pragma once

#include <chrono>
#include <optional>
#include <string>

#include "harness/profile/data_type.hpp"

// The data types of the manual's appendix.

namespace mbconform::pact {

/// One item of a numeric type, BITS or MOD10000, before scaling.
double decode(DataType type, const Values& words);
/// For the numeric types and BITS.
Values encode(DataType type, double amount);
/// Whether the words are the type's "not applicable" value, or the 0x8000 form of it that older registers
/// use.
bool is_not_applicable(DataType type, const Values& words);
/// The text up to its first null.
std::string decode_text(const Values& words);

/// A moment on a device's clock, which knows no time zone.
using DeviceTime = std::chrono::sys_time<std::chrono::milliseconds>;

/// Nothing unless every field is within its range.
std::optional<DeviceTime> make_time(unsigned year, unsigned month, unsigned day, unsigned hour,
                                    unsigned minute, unsigned millisecond);
/// DATE, XDATE, DATETIME or ULP DATE, without their quality bits; nothing for a date that does not exist.
std::optional<DeviceTime> decode_time(DataType type, const Values& words);
/// "2025-05-19 10:34:46.856"
std::string describe(DeviceTime time);

}  // namespace mbconform::pact
