#pragma once

#include "harness/api/device_clock.hpp"

// The four registers of a date, as the clock, the timers and the events have them.

namespace mbconform::mb3 {

struct Date {
  DeviceTime time;
  /// 1 is Monday. The master sets it, so it need not be the calendar's.
  unsigned weekday = 1;

  /// With the calendar's weekday.
  static Date at(DeviceTime time);
  static Date at(int year, unsigned month, unsigned day, Duration time_of_day);
  /// Nothing unless every field is within its range.
  static std::optional<Date> from_words(const Values& words);

  Date after(Duration passed) const;
  /// Whole seconds only.
  Values words() const;
  /// "2031-05-14 10:34:46, weekday 3"
  std::string describe() const;
};

/// Dates that each have one field just outside its range, with what is wrong.
std::vector<std::pair<std::string_view, Values>> illegal_dates();

}  // namespace mbconform::mb3
