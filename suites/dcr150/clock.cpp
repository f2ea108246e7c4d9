// The clock: six registers, from the year to the second.

#include "suites/dcr150/clock.hpp"

#include <utility>

#include "harness/api/refusal_codes.hpp"
#include "harness/api/text.hpp"
#include "suites/kit/polling.hpp"

namespace mbconform::dcr150 {
namespace {

namespace chrono = std::chrono;
using schneider::make_time;

constexpr std::string_view clock_step = "clock";
/// What the relay stamps meanwhile keeps a wrong date.
constexpr Effect sets_clock = Effect::write | Effect::erase;
constexpr unsigned first_year = 2000;
constexpr unsigned last_year = 2050;

std::optional<DeviceTime> time_in(const Values& words) {
  if (words[0] < first_year || words[0] > last_year || words[1] > 12 || words[2] > 31 || words[5] > 59)
    return std::nullopt;
  return make_time(words[0], words[1], words[2], words[3], words[4], words[5] * 1000U);
}

Values words_of(DeviceTime time) {
  const auto day = chrono::floor<chrono::days>(time);
  const chrono::year_month_day date{day};
  const chrono::hh_mm_ss clock{time - day};
  const auto word = [](auto field) { return static_cast<std::uint16_t>(field); };
  return {word(int{date.year()}),      word(unsigned{date.month()}),  word(unsigned{date.day()}),
          word(clock.hours().count()), word(clock.minutes().count()), word(clock.seconds().count())};
}

std::string text_of(const Values& words) {
  return fmt::format("{}-{:02}-{:02} {:02}:{:02}:{:02}", words[0], words[1], words[2], words[3], words[4],
                     words[5]);
}

/// The registers, at some moment between a request and its reply.
struct Shown {
  Values words;
  Window taken;

  bool follows(const ClockReading& earlier, Duration within = clock_tolerance) const {
    const std::optional<DeviceTime> time = time_in(words);
    return time && chrono::abs(clock_error(earlier, {*time, taken})) <= within;
  }
  ClockReading reading() const {
    const std::optional<DeviceTime> time = time_in(words);
    if (!time) inconclusive("cannot be graded until the clock shows a date; it shows " + text_of(words));
    return {*time, taken};
  }
};

Shown read_clock(Device& device) {
  const Instant before = device.now();
  Values words = device.read(clock_registers);
  return {std::move(words), {before, device.now()}};
}

Exchange write_clock(Device& device, const Values& words) {
  return device.ask(request::write(Function::write_registers, clock_registers, words));
}

void expect_follows(Device& device, const ClockReading& earlier, const std::string& when,
                    const Evidence& evidence = {}) {
  const Shown shown = read_clock(device);
  if (shown.follows(earlier)) return;
  const auto passed = chrono::duration_cast<chrono::milliseconds>(between(earlier.taken, shown.taken).high);
  fail(fmt::format("expected the clock to show about {} {}, got {}", text_of(words_of(earlier.time + passed)),
                   when, text_of(shown.words)),
       evidence);
}

/// Journals the clock, at the start of a second so that it can be put back to a fraction of one.
ClockReading keep_clock(Device& device) {
  Shown shown = read_clock(device);
  const Values first = shown.words;
  bool is_first_check = true;
  kit::poll_until(device, clock_tolerance, kit::every(50ms), [&] {
    if (!std::exchange(is_first_check, false)) shown = read_clock(device);
    return shown.words != first;
  });
  const std::optional<DeviceTime> time = time_in(shown.words);
  if (!time)
    inconclusive(
        fmt::format("the clock shows {}, which could not be restored after the test", text_of(shown.words)));
  const ClockReading reading{*time, shown.taken};
  device.journal().undo_later({std::string{clock_step}, journal_form(device, reading)});
  return reading;
}

ClockReading expect_set(Device& device, const Values& words) {
  const Instant before = device.now();
  const Exchange exchange = write_clock(device, words);
  const ClockReading set{time_in(words).value(), {before, device.now()}};
  expect(exchange).served();
  expect_follows(device, set, "after it was set", exchange.evidence());
  return set;
}

void expect_running(Device& device) {
  const Shown first = read_clock(device);
  const std::optional<DeviceTime> time = time_in(first.words);
  if (!time) fail(fmt::format("expected a date from 2000 to 2050, got {}", text_of(first.words)));
  device.wait(10s);
  expect_follows(device, {*time, first.taken}, "ten seconds later");
}

void set_each_field(Device& device) {
  keep_clock(device);
  // No field of the one equals any of the other, so whatever the clock shows, each field must change.
  expect_set(device, {2025, 10, 2, 14, 32, 3});
  expect_set(device, {2024, 5, 19, 11, 34, 46});
}

void set_to_bounds(Device& device) {
  keep_clock(device);
  expect_set(device, {first_year, 1, 1, 0, 0, 0});
  expect_set(device, {last_year, 1, 31, 23, 59, 59});
  expect_set(device, {last_year, 12, 31, 12, 0, 0});
}

void set_past_bounds(Device& device) {
  ClockReading held = keep_clock(device);
  const std::pair<std::size_t, std::uint16_t> flaws[] = {
      {0, first_year - 1}, {0, last_year + 1}, {1, 0}, {1, 13}, {2, 0}, {2, 32}, {3, 24}, {4, 60}, {5, 60}};
  std::set<std::string> reactions;
  for (const auto& [field, value] : flaws) {
    Values words{2025, 10, 2, 14, 32, 3};
    words[field] = value;
    const Exchange exchange = write_clock(device, words);
    if (!exchange.is_served()) {
      expect(exchange).refused_with(any_refusal());
      expect_follows(device, held, "after refusing " + text_of(words), exchange.evidence());
      reactions.insert("refused");
      continue;
    }
    const Shown shown = read_clock(device);
    if (!time_in(shown.words))
      expect(exchange).missed("the clock to stay within its ranges", text_of(shown.words) + " on it");
    reactions.insert(shown.follows(held) ? "ignored" : "corrected");
    held = shown.reading();
  }
  device.note_reading("a date out of range", join({reactions.begin(), reactions.end()}));
}

void cross_midnights(Device& device) {
  keep_clock(device);
  for (const Values& eve :
       {Values{2024, 2, 28, 23, 59, 57}, Values{2025, 2, 28, 23, 59, 57}, Values{2024, 12, 31, 23, 59, 57}}) {
    const Instant before = device.now();
    const Exchange exchange = write_clock(device, eve);
    const ClockReading set{time_in(eve).value(), {before, device.now()}};
    if (!exchange.is_served() || !read_clock(device).follows(set))
      inconclusive("cannot be graded until function 16 sets the clock", exchange.evidence());
    device.wait(5s);
    expect_follows(device, set, "past midnight");
  }
}

}  // namespace

ClockReading time_shown(Device& device) {
  return read_clock(device).reading();
}

std::vector<StateValue> clock_state(Device& device) {
  const Shown shown = read_clock(device);
  if (!time_in(shown.words)) return {};
  return {{"the clock", text_of(shown.words),
           UndoStep{std::string{clock_step}, journal_form(device, shown.reading())}, shown.reading()}};
}

bool undo_clock_step(Device& device, const UndoStep& step) {
  if (step.name != clock_step || step.data.size() != journal_form_size) return false;
  const auto is_right = [&](Duration within) {
    const ClockReading due = due_now(device, step.data);
    return read_clock(device).follows(due, within);
  };
  if (is_right(1s)) return true;
  const DeviceTime due = due_now(device, step.data).time;
  const DeviceTime next_second = chrono::ceil<chrono::seconds>(due);
  device.sleep(next_second - due);
  write_clock(device, words_of(next_second));
  if (!is_right(2s)) rig_error("the clock does not accept the time " + text_of(words_of(next_second)));
  return true;
}

void add_clock_cases(Suite& suite) {
  const auto rule = [](const std::string& id, const std::string& text) {
    return model_rule(8, "clock-" + id, text);
  };
  suite.add("clock/runs", rule("runs", "The clock shows a date from 2000 to 2050, and runs"), expect_running);
  suite.add("clock/set", rule("set", "Function 16 sets the clock"), set_each_field).effects(sets_clock);
  suite
      .add("clock/at-bounds", rule("bounds", "The clock accepts both ends of each field's range"),
           set_to_bounds)
      .effects(sets_clock);
  suite
      .add("clock/past-bounds",
           rule("range", "A field out of range is not stored, and a refused date changes nothing"),
           set_past_bounds)
      .effects(sets_clock);
  suite
      .add("clock/calendar", rule("calendar", "The clock follows the calendar, with its leap years"),
           cross_midnights)
      .effects(sets_clock);
}

}  // namespace mbconform::dcr150
