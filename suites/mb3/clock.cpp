#include "suites/mb3/clock.hpp"

#include <algorithm>

#include "suites/mb3/events.hpp"
#include "suites/mb3/timers.hpp"

namespace mbconform::mb3 {
namespace {

constexpr std::string_view clock_step = "the clock";

}  // namespace

ShownDate read_clock(Device& device) {
  EventWatch log{device};
  // So that the journal's write to disk does not widen the reading.
  device.journal().preserve(registers(spare_setting));
  const Instant before = device.now();
  change_a_setting(device);
  for (const Event& event : log.take_new()) {
    if (event.code == EventCode::setting_changed && event.stamp)
      return {*event.stamp, {before, log.seen_at()}};
  }
  inconclusive("the clock cannot be read until a change of a setting makes event 4/5 with a date");
}

ShownDate keep_clock(Device& device) {
  if (std::ranges::any_of(read_timers(device), is_armed))
    skip("a timer is armed, and setting the clock could trigger it");
  const ShownDate shown = read_clock(device);
  Values data = journal_form(device, shown.reading());
  data.push_back(low_word(shown.date.weekday + 7 - Date::at(shown.date.time).weekday));
  device.journal().undo_later({std::string{clock_step}, data});
  return shown;
}

Bytes clock_broadcast(Device& device, const Values& words, unsigned offset) {
  return device.frames().make(
      write_registers(clock_registers.part(offset, static_cast<unsigned>(words.size())), words),
      UnitId::broadcast);
}

void broadcast(Device& device, const Bytes& frame) {
  device.frames().send_expecting_silence(frame, 2 * device.profile().timing.turnaround.value_or(100ms));
}

ShownDate set_clock(Device& device, const Date& date) {
  const Bytes frame = clock_broadcast(device, date.words());
  const Instant before = device.now();
  broadcast(device, frame);
  return {date, {before, device.now()}};
}

bool undo_clock_step(Device& device, const UndoStep& step) {
  if (step.name != clock_step || step.data.size() != journal_form_size + 1) return false;
  const auto due = [&] {
    // A stamp lacks its part of a second, and so does what is sent.
    Date date = Date::at(due_now(device, step.data).time + 1s);
    date.weekday = (date.weekday - 1 + step.data.back()) % 7 + 1;
    return date;
  };
  // Whether the breaker answers a broadcast is for a case to judge.
  device.frames().transmit(clock_broadcast(device, due().words()));
  device.frames().drain();
  device.sleep(device.profile().timing.turnaround.value_or(100ms));
  device.frames().await_recovery();
  try {
    const ShownDate shown = read_clock(device);
    if (std::chrono::abs(clock_error(shown.reading(), due_now(device, step.data))) > 2 * clock_tolerance)
      device.note(
          fmt::format("the clock was sent {}, but shows {}", due().describe(), shown.date.describe()));
  } catch (const Outcome& outcome) {
    if (outcome.verdict != Verdict::inconclusive) throw;
    device.note(fmt::format("the clock was set again, but {}", outcome.what()));
  }
  return true;
}

}  // namespace mbconform::mb3
