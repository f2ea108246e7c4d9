#include "suites/mb3/timers.hpp"

#include "suites/kit/spans.hpp"
#include "suites/mapped/items.hpp"
#include "suites/mb3/manual.hpp"

namespace mbconform::mb3 {
namespace {

Values blank_timer() {
  return opening_timer(false, 0, Date::at(2000, 1, 1, 0s).words());
}

std::string timer_step(unsigned index) {
  return fmt::format("timer {}", index + 1);
}

}  // namespace

Values opening_timer(bool armed, std::uint16_t weekdays, const Values& date) {
  return {armed ? std::uint16_t{1} : std::uint16_t{0},
          0,
          weekdays,
          0,
          date.at(0),
          date.at(1),
          date.at(2),
          date.at(3)};
}

bool is_armed(const Values& timer) {
  return timer.at(0) != 0;
}

std::vector<Values> read_timers(Device& device) {
  const Values words = device.read(timer_registers);
  std::vector<Values> timers;
  timers.reserve(timer_count);
  for (unsigned index = 0; index < timer_count; ++index)
    timers.push_back(kit::values_at(timer_span(index), timer_registers, words));
  return timers;
}

void keep_timer(Device& device, unsigned index, const Values& old) {
  device.journal().undo_later({timer_step(index), old});
}

unsigned borrow_timer(Device& device) {
  const std::vector<Values> timers = read_timers(device);
  for (unsigned index = timer_count; index-- > 0;) {
    if (is_armed(timers[index])) continue;
    keep_timer(device, index, timers[index]);
    return index;
  }
  skip("all ten timers are armed");
}

std::vector<StateValue> timer_states(Device& device) {
  std::vector<StateValue> states;
  for (const Values& timer : read_timers(device)) {
    const std::string name = timer_step(static_cast<unsigned>(states.size()));
    const bool is_blank =
        !is_armed(timer) && (timer == blank_timer() || !Date::from_words({timer.begin() + 4, timer.end()}));
    // A timer that runs once disarms itself.
    StateValue& state =
        states.emplace_back(StateValue{.name = name,
                                       .value = is_blank ? "not set" : describe(Table::holding, timer),
                                       .is_compared = !is_armed(timer) || timer.at(2) != 0});
    if (!is_armed(timer)) state.undo = {name, timer};
  }
  return states;
}

bool undo_timer_step(Device& device, const UndoStep& step) {
  for (unsigned index = 0; index < timer_count; ++index) {
    if (step.name != timer_step(index) || step.data.size() != timer_size || is_armed(step.data)) continue;
    const Span span = timer_span(index);
    if (device.read(span) != step.data) device.ask(write_registers(span, step.data));
    if (device.read(span) == step.data) return true;
    // A timer that was never set may hold a date that no write can give it.
    device.ask(write_registers(span, blank_timer()));
    if (is_armed(device.read(span))) rig_error("it cannot be disarmed");
    device.note(step.name + " is disarmed, but its old contents could not be restored");
    return true;
  }
  return false;
}

}  // namespace mbconform::mb3
