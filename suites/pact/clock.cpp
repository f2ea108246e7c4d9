#include "suites/pact/clock.hpp"

#include <algorithm>

#include "harness/runner/host_time.hpp"
#include "suites/pact/topics.hpp"

namespace mbconform::pact {
namespace {

namespace chrono = std::chrono;

constexpr std::string_view clock_step = "clock";
constexpr unsigned words_per_time = 4;
/// A clock that is this close is left alone.
constexpr Duration close_enough = 250ms;
/// Allows for a clock that is set or shown in whole seconds.
constexpr Duration right_again = 2s;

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

/// The journalled reading, carried forward to now.
ClockReading due_now(const Device& device, const Values& data) {
  const Duration monotonic = device.now().time_since_epoch() - time_at(data, 1);
  const Duration by_calendar = host_time() - time_at(data, 2);
  // The monotonic clock falls behind when the host sleeps or restarts, and only then is the calendar better.
  const Duration passed = monotonic < 0s || by_calendar > monotonic + 10s ? by_calendar : monotonic;
  return {DeviceTime{time_at(data, 0) + chrono::duration_cast<chrono::milliseconds>(passed)},
          {device.now(), device.now()}};
}

std::optional<ClockReading> try_to_read_clock(Device& device) {
  const Instant before = device.now();
  const Result result = prepare(device, {interface_of(device.profile()), "get-time"});
  const std::optional<DeviceTime> time = time_from_words(result.data, YearBase::from_2000);
  if (!time) return std::nullopt;
  return ClockReading{*time, {before, device.now()}};
}

}  // namespace

Values time_words(DeviceTime time, YearBase base) {
  const Fields at = fields_of(time);
  return {low_word(at.month << 8U | at.day),
          low_word((at.year - static_cast<unsigned>(base)) << 8U | at.hour),
          low_word(at.minute << 8U | at.second), low_word(at.millisecond)};
}

std::optional<DeviceTime> time_from_words(const Values& words, YearBase base) {
  if (words.size() < words_per_time) return std::nullopt;
  if (base == YearBase::from_1900) return decode_time(DataType::xdate, words);
  if (words[3] > 999) return std::nullopt;
  return make_time(2000U + high_byte(words[1]), high_byte(words[0]), low_byte(words[0]), low_byte(words[1]),
                   high_byte(words[2]), low_byte(words[2]) * 1000U + words[3]);
}

Bytes set_time_request(DeviceTime time) {
  const Fields at = fields_of(time);
  Bytes pdu{raw(Function::encapsulated), 0x10, 0};
  for (const unsigned word : {at.year - 2000, at.month << 8U | at.day, at.hour << 8U | at.minute,
                              at.second * 1000 + at.millisecond}) {
    append_word(pdu, word);
  }
  return pdu;
}

Call set_time_call(const Profile& profile, DeviceTime time, YearBase base) {
  Call call{interface_of(profile), "set-time"};
  std::ranges::copy(time_words(time, base), call.parameters.begin());
  return call;
}

const Module& interface_of(const Profile& profile) {
  const Module* module = module_with(profile, "set-time");
  if (module == nullptr || module->command("get-time") == nullptr)
    skip("the profile has no interface that keeps the time");
  return *module;
}

ClockReading read_clock(Device& device) {
  const std::optional<ClockReading> reading = try_to_read_clock(device);
  if (!reading) inconclusive("cannot be graded until get-time gives a date that exists");
  return *reading;
}

Duration clock_error(const ClockReading& earlier, const ClockReading& later) {
  const Interval passed = between(earlier.taken, later.taken);
  // Some centuries do not fit into a Duration.
  constexpr chrono::milliseconds most = chrono::years{200};
  const Duration shown = std::clamp(later.time - earlier.time, -most, most);
  return shown - std::clamp(shown, passed.low, passed.high);
}

ClockReading keep_clock(Device& device) {
  const ClockReading reading = read_clock(device);
  Values data;
  append_time(data, reading.time.time_since_epoch());
  append_time(data, (reading.taken.earliest + reading.taken.width() / 2).time_since_epoch());
  append_time(data, host_time());
  device.undo_later({std::string{clock_step}, data});
  return reading;
}

bool undo_clock_step(Device& device, const UndoStep& step) {
  if (step.name != clock_step || step.data.size() != std::size_t{3} * words_per_time) return false;
  const auto is_within = [&](Duration tolerance) {
    const ClockReading due = due_now(device, step.data);
    const std::optional<ClockReading> shown = try_to_read_clock(device);
    return shown && chrono::abs(clock_error(due, *shown)) <= tolerance;
  };
  if (is_within(close_enough)) return true;
  // The way that the case took may be the faulty one, so each gets its turn.
  const Bytes request = set_time_request(due_now(device, step.data).time);
  device.ask_vendor(request, request.size());
  if (is_within(right_again)) return true;
  for (const YearBase base : {YearBase::from_2000, YearBase::from_1900}) {
    execute(device, set_time_call(device.profile(), due_now(device, step.data).time, base));
    if (is_within(right_again)) return true;
  }
  rig_error("the clock does not take the time " + describe(due_now(device, step.data).time));
}

}  // namespace mbconform::pact
