#include "suites/schneider/clocks.hpp"

#include <algorithm>

#include "harness/runner/host_time.hpp"

namespace mbconform::schneider {
namespace {

namespace chrono = std::chrono;

constexpr unsigned words_per_time = 4;

struct Fields {
  unsigned year, month, day, hour, minute, second, millisecond;
};

Fields fields_of(DeviceTime time) {
  const auto day = chrono::floor<chrono::days>(time);
  const chrono::year_month_day date{day};
  const chrono::hh_mm_ss clock{time - day};
  return {static_cast<unsigned>(static_cast<int>(date.year())),
          static_cast<unsigned>(date.month()),
          static_cast<unsigned>(date.day()),
          static_cast<unsigned>(clock.hours().count()),
          static_cast<unsigned>(clock.minutes().count()),
          static_cast<unsigned>(clock.seconds().count()),
          static_cast<unsigned>(clock.subseconds().count())};
}

void append_time(Values& data, Duration since_epoch) {
  const auto count = chrono::duration_cast<chrono::milliseconds>(since_epoch).count();
  std::ranges::copy(encode(DataType::int64, static_cast<double>(count)), std::back_inserter(data));
}

chrono::milliseconds time_at(const Values& data, unsigned index) {
  const auto first = data.begin() + static_cast<std::ptrdiff_t>(index) * words_per_time;
  return chrono::milliseconds{
      static_cast<std::int64_t>(decode(DataType::int64, {first, first + words_per_time}))};
}

}  // namespace

Values time_words(DeviceTime time, YearBase base) {
  const Fields at = fields_of(time);
  return {low_word(at.month << 8U | at.day),
          low_word((at.year - static_cast<unsigned>(base)) << 8U | at.hour),
          low_word(at.minute << 8U | at.second), low_word(at.millisecond)};
}

Duration clock_error(const ClockReading& earlier, const ClockReading& later) {
  const Interval passed = between(earlier.taken, later.taken);
  // Some centuries do not fit into a Duration.
  constexpr chrono::milliseconds most = chrono::years{200};
  const Duration shown = std::clamp(later.time - earlier.time, -most, most);
  return shown - std::clamp(shown, passed.low, passed.high);
}

Values journal_form(const ClockReading& reading) {
  Values data;
  append_time(data, reading.time.time_since_epoch());
  append_time(data, (reading.taken.earliest + reading.taken.width() / 2).time_since_epoch());
  append_time(data, host_time());
  return data;
}

ClockReading due_now(const Device& device, const Values& data) {
  const Duration monotonic = device.now().time_since_epoch() - time_at(data, 1);
  const Duration by_calendar = host_time() - time_at(data, 2);
  // The monotonic clock falls behind when the host sleeps or restarts, and only then is the calendar better.
  const Duration passed = monotonic < 0s || by_calendar > monotonic + 10s ? by_calendar : monotonic;
  return {DeviceTime{time_at(data, 0) + chrono::duration_cast<chrono::milliseconds>(passed)},
          {device.now(), device.now()}};
}

}  // namespace mbconform::schneider
