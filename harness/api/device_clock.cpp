#include "harness/api/device_clock.hpp"

#include <algorithm>

namespace mbconform {
namespace {

namespace chrono = std::chrono;

constexpr unsigned words_per_time = 4;

void append_time(Values& data, Duration since_epoch) {
  const auto count =
      static_cast<std::uint64_t>(chrono::duration_cast<chrono::milliseconds>(since_epoch).count());
  for (unsigned word = words_per_time; word-- > 0;) data.push_back(low_word(count >> (16 * word)));
}

chrono::milliseconds time_at(const Values& data, unsigned index) {
  std::uint64_t count = 0;
  for (unsigned word = 0; word < words_per_time; ++word)
    count = count << 16U | data.at(index * words_per_time + word);
  return chrono::milliseconds{static_cast<std::int64_t>(count)};
}

}  // namespace

Duration clock_error(const ClockReading& earlier, const ClockReading& later) {
  const Interval passed = between(earlier.taken, later.taken);
  // Some centuries do not fit into a Duration.
  constexpr chrono::milliseconds most = chrono::years{200};
  const Duration shown = std::clamp(later.time - earlier.time, -most, most);
  return shown - std::clamp(shown, passed.low, passed.high);
}

Values journal_form(const Device& device, const ClockReading& reading) {
  Values data;
  append_time(data, reading.time.time_since_epoch());
  append_time(data, (reading.taken.earliest + reading.taken.width() / 2).time_since_epoch());
  append_time(data, device.calendar());
  return data;
}

ClockReading due_now(const Device& device, const Values& data) {
  const Duration monotonic = device.now().time_since_epoch() - time_at(data, 1);
  const Duration by_calendar = device.calendar() - time_at(data, 2);
  // The monotonic clock falls behind when the host sleeps or restarts, and only then is the calendar better.
  const Duration passed = monotonic < 0s || by_calendar > monotonic + 10s ? by_calendar : monotonic;
  return {DeviceTime{time_at(data, 0) + chrono::duration_cast<chrono::milliseconds>(passed)},
          {device.now(), device.now()}};
}

}  // namespace mbconform
