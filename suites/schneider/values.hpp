#pragma once

#include <chrono>
#include <optional>
#include <string>

#include "harness/api/profile.hpp"

// The data types of the manuals.

namespace mbconform::schneider {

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

/// What a manual allows of DATE and XDATE.
enum class Dates : std::uint8_t {
  /// The year byte counts from 1900, and is 80 or more.
  from_1980,
  /// It may also count modulo 100, and a date that may be wrong may be missing altogether.
  loose
};
bool is_date(DataType type);
/// Whether the date says of itself that it may be wrong, as a DATE or XDATE does by its top bit.
bool is_disclaimed(const Values& words, Dates dates, DataType type = DataType::xdate);
/// DATE, XDATE, DATETIME or ULP DATE, without their quality bits; nothing for a date that does not exist.
std::optional<DeviceTime> decode_time(DataType type, const Values& words, Dates dates = Dates::from_1980);
/// "2025-05-19 10:34:46.856"
std::string describe(DeviceTime time);
/// "0x0001 0x8000"
std::string describe(const Values& words);

}  // namespace mbconform::schneider
