// The clock: set by a broadcast of all four registers, and by nothing else.

#include "harness/api/refusal_codes.hpp"
#include "suites/mb3/clock.hpp"
#include "suites/mb3/manual.hpp"

namespace mbconform::mb3 {
namespace {

bool follows_from(const ShownDate& earlier, const ShownDate& later) {
  return std::chrono::abs(clock_error(earlier.reading(), later.reading())) <= clock_tolerance &&
         earlier.date.after(later.date.time - earlier.date.time).weekday == later.date.weekday;
}

void expect_clock(Device& device, const ShownDate& earlier, std::string_view cause) {
  const ShownDate shown = read_clock(device);
  if (follows_from(earlier, shown)) return;
  fail(fmt::format("expected an event {} to have a time stamp near {}, got {}", cause,
                   earlier.at(shown.taken.earliest).describe(), shown.date.describe()));
}

/// Far from the present date, and with a value of its own in each field.
Date other_date(const ShownDate& present) {
  const Date usual = Date::at(2031, 5, 14, 10h + 34min + 46s);
  return std::chrono::abs(present.date.time - usual.time) > 48h ? usual
                                                                : Date::at(2029, 11, 23, 17h + 8min + 12s);
}

void set_by_broadcast(Device& device) {
  expect_clock(device, set_clock(device, other_date(keep_clock(device))), "after the broadcast");
}

void keep_running(Device& device) {
  const ShownDate first = read_clock(device);
  device.wait(20s);
  expect_clock(device, first, "20 s after another");
}

void cross_midnights(Device& device) {
  keep_clock(device);
  const Duration nearly_midnight = 24h - 5s;
  // Into a leap day, past a February without one, and from a Sunday into a new year.
  for (const Date& date : {Date::at(2028, 2, 28, nearly_midnight), Date::at(2031, 2, 28, nearly_midnight),
                           Date::at(2034, 12, 31, nearly_midnight)}) {
    const ShownDate set = set_clock(device, date);
    if (!follows_from(set, read_clock(device)))
      inconclusive("cannot be graded until a broadcast sets the clock");
    device.wait(8s);
    expect_clock(device, set, "after midnight");
  }
}

void set_by_unicast(Device& device) {
  const ShownDate before = keep_clock(device);
  const Exchange exchange =
      device.ask_droppable(write_registers(clock_registers, other_date(before).words()));
  if (exchange.exception()) expect(exchange).refused_with(any_refusal());
  if (!exchange.is_answered()) device.frames().resynchronise();
  device.note_reading("a write of the clock to the breaker's own address gets",
                      exchange.is_served() ? "a normal reply" : exchange.describe_result());
  expect_clock(device, before, "after a write to the breaker's own address");
}

void set_in_part(Device& device) {
  const ShownDate before = keep_clock(device);
  const Values words = other_date(before).words();
  for (const auto& [offset, count] : {std::pair{0U, 3U}, {1U, 3U}, {0U, 1U}}) {
    broadcast(device,
              clock_broadcast(device, {words.begin() + offset, words.begin() + offset + count}, offset));
    expect_clock(device, before,
                 fmt::format("after a broadcast of {} of the registers, from {} on,", count,
                             clock_registers.first.value + offset));
  }
}

void set_illegal_dates(Device& device) {
  const ShownDate before = keep_clock(device);
  for (const auto& [name, words] : illegal_dates()) {
    broadcast(device, clock_broadcast(device, words));
    const std::string cause = fmt::format("after a broadcast of {}", name);
    try {
      expect_clock(device, before, cause);
    } catch (const Outcome& outcome) {
      // The clock could be read before.
      if (outcome.verdict != Verdict::inconclusive) throw;
      fail(fmt::format("an event {} has no valid date", cause));
    }
  }
}

}  // namespace

void add_clock_cases(Suite& suite) {
  const auto add = [&](const std::string& name, const Requirement& rule, void (*body)(Device&)) {
    suite.add("clock/" + name, rule, body).effects(Effect::all).needs(Needs::rtu);
  };
  const Requirement runs = manual_rule(
      "4.6 and 4.8", "clock-runs", "The time stamps of events come from a clock that follows the calendar");
  suite.add(
      "clock/is-write-only",
      manual_rule("2.5 and 4.8", "clock-write-only", "A read of the clock's registers is refused",
                  Level::should),
      [](Device& device) { expect(device.ask(request::read(clock_registers))).refused_with(any_refusal()); });
  suite.add("clock/runs", runs, keep_running).effects(any_change);
  add("set-by-broadcast",
      manual_rule("4.8", "clock-set",
                  "A broadcast of registers 1700 to 1703 sets the clock, and is not answered"),
      set_by_broadcast);
  add("crosses-midnights", runs, cross_midnights);
  add("not-set-by-unicast", manual_rule("4.8", "clock-broadcast-only", "Only a broadcast sets the clock"),
      set_by_unicast);
  add("not-set-in-part",
      manual_rule("4.8", "clock-one-frame", "The clock is set only by all four registers in one frame"),
      set_in_part);
  add("not-set-out-of-range",
      manual_rule("2.5 and 4.8", "clock-range", "A date with a field out of range does not set the clock"),
      set_illegal_dates);
}

}  // namespace mbconform::mb3
