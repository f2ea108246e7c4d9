// What the event records hold, and clearing the log. The mapped cases have its order, capacity and total.

#include <algorithm>

#include "suites/mb3/events.hpp"

namespace mbconform::mb3 {
namespace {

bool is_well_formed_event(const Values& record) {
  const Event event = Event::from_record(record);
  // Appendix A has no subclass for several of the alarms of 4.4, so only the class is judged.
  return high_byte(record[0]) >= 1 && high_byte(record[0]) <= 4 && event.stamp && event.position <= 1;
}

void expect_records(Device& device) {
  const EventWatch log{device};
  if (log.total() == 0) skip("the log is empty");
  // What an unused slot holds is not stated, and neither is which slots those are.
  const std::size_t wanted = std::min<std::size_t>(log.total(), log.records().size());
  const auto found = static_cast<std::size_t>(std::ranges::count_if(log.records(), is_well_formed_event));
  if (found >= wanted) return;
  const auto slot = std::ranges::find_if_not(log.records(), is_well_formed_event);
  fail(fmt::format("the total is {}, but only {} slots hold an event with a class and a date", log.total(),
                   found),
       {{fmt::format("slot {}", slot - log.records().begin() + 1), to_hex(pack(Table::holding, *slot)),
         "the first that does not"}});
}

void expect_setting_logged(Device& device) {
  EventWatch log{device};
  expect(change_a_setting(device)).served();
  log.expect_new(EventCode::setting_changed, "a change of a setting");
}

void expect_refusal_unlogged(Device& device) {
  // The event of an earlier write may be still to come.
  if (!device.replays_release_0_1()) device.wait(mapped::update_time(device));
  EventWatch log{device};
  const Exchange exchange = device.ask(write_register(spare_setting, 0));
  if (!exchange.exception())
    inconclusive("cannot be graded until a value out of range is refused", exchange.evidence());
  if (std::ranges::count(log.take_new(), EventCode::setting_changed, &Event::code) > 0)
    fail("the write was refused, but event 4/5 was logged", exchange.evidence());
}

void clear_log(Device& device) {
  // At a total of 1, clearing would leave it as it is.
  while (read_event_total(device) < 2) {
    const std::uint32_t total = read_event_total(device);
    change_a_setting(device);
    if (!mapped::comes_true(device, [&] { return read_event_total(device) > total; }))
      inconclusive("cannot be graded until a change of a setting is counted");
  }
  EventWatch log{device};
  const std::uint32_t before = log.total();
  const Exchange exchange = device.ask(write_registers(registers(10, 2), {0, 0}));
  device.note_reading("a write of 0 to the event total",
                      exchange.is_served() ? "clears the log" : "is refused");
  if (!exchange.is_served()) {
    expect(exchange).refused_with({ExceptionCode::illegal_address});
    if (const std::uint32_t after = read_event_total(device); after < before)
      fail(fmt::format("the write was refused, but the total went from {} to {}", before, after),
           exchange.evidence());
    return;
  }
  log.take_new();
  if (log.total() != 1)
    fail(fmt::format("expected a total of 1 after clearing, got {}", log.total()), exchange.evidence());
  if (std::ranges::none_of(
          log.records(), [](const Values& record) { return EventCode{record[0]} == EventCode::log_cleared; }))
    fail("expected event 4/4 in the cleared log, but no slot holds it", exchange.evidence());
  if (const auto left = std::ranges::count_if(log.records(), is_well_formed_event); left > 1) {
    fail(manual_rule("4.2", "log-erased", "A cleared log shows none of its old events", Level::should),
         fmt::format("the total is 1, but {} slots still hold an event", left), exchange.evidence());
  }
}

}  // namespace

void add_event_cases(Suite& suite) {
  suite.add("logs/events-are-well-formed",
            manual_rule("4.6", "event-record",
                        "Each event has a class from 1 to 4, a valid date, and a position of 0 or 1"),
            expect_records);
  suite
      .add("logs/setting-change-is-logged",
           manual_rule("appendix A", "setting-event", "A change of a setting logs event 4/5"),
           expect_setting_logged)
      .effects(any_change);
  suite
      .add("logs/refusal-is-not-logged",
           manual_rule("appendix A", "no-setting-event",
                       "A refused write does not count as a change of a setting, and does not log event 4/5",
                       Level::should),
           expect_refusal_unlogged)
      .effects(any_change);
  suite
      .add("logs/clearing",
           manual_rule("4.2", "log-clearing",
                       "A write of 0 to the total is refused, or leaves it at 1 and event 4/4 in the log"),
           clear_log)
      .effects(any_change);
}

}  // namespace mbconform::mb3
