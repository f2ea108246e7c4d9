// The counters of functions 08 and 11, judged by how they change.

#include <utility>

#include "harness/api/outcome.hpp"
#include "suites/common/bad_frames.hpp"
#include "suites/common/diagnosing.hpp"
#include "suites/common/places.hpp"

namespace mbconform::common {
namespace {

using enum Diagnostic;
using Counter = std::function<std::uint16_t(Device&)>;

/// Traffic of a known kind. It is prepared before the counter is first read.
struct Traffic {
  std::string name;
  std::function<std::function<void()>(Device&)> prepare;
  Needs needs = Needs::any_link;
  Effect effects = Effect::read;
};

Traffic traffic(std::string name, void (*send)(Device&), Needs needs = Needs::any_link) {
  return {std::move(name),
          [=](Device& device) { return std::function<void()>{[=, &device] { send(device); }}; }, needs};
}

/// Reading a counter may count itself, so the step between two plain readings is taken off.
void expect_change(Device& device, const Counter& counter, const Traffic& cause, unsigned expected) {
  constexpr int attempts = 3;
  const std::function<void()> send = cause.prepare(device);
  std::set<unsigned> seen;
  for (int attempt = 0; attempt < attempts; ++attempt) {
    const unsigned first = counter(device);
    const unsigned before = counter(device);
    send();
    const unsigned after = counter(device);
    if (after == 0xFFFF)
      inconclusive("the counter is at 65535, and may have stopped there; clear the counters and run again");
    const unsigned change = low_word(after - before - (before - first));
    if (change == expected) return;
    seen.insert(change);
  }
  if (seen.size() > 1)
    inconclusive(
        "the counter rose by different amounts for the same traffic; stop any other master and run again");
  fail(fmt::format("expected the counter to rise by {} for {}, but it rose by {}", expected, cause.name,
                   *seen.begin()));
}

/// Raises each counter that plain traffic can raise to beyond what a few readings would.
void raise_counters(Device& device) {
  send_good_requests(device, 20);
  provoke_exception(device);
  if (device.link().has_serial_line()) disturb(device, with_bad_crc(good_frame(device)), device.silence());
}

void expect_counters_cleared(Device& device, const std::function<void()>& clear) {
  // The readings count themselves, and so may the probes that waited for a restart.
  constexpr unsigned messages_since = 15;
  raise_counters(device);
  clear();
  bool has_any = false;
  for (const Diagnostic counter :
       {bus_message_count, server_message_count, bus_error_count, exception_count, no_response_count}) {
    const std::optional<Exchange> reading =
        may_have(device.profile(), counter) ? try_fetch(device, request::diagnostic(counter)) : std::nullopt;
    if (!reading) continue;
    has_any = true;
    const unsigned most =
        counter == bus_message_count || counter == server_message_count ? messages_since : 0;
    const unsigned value = word_at(reading->reply, 3);
    if (value > most)
      expect(*reading).missed(fmt::format("a cleared counter 08/{:02X}", raw(counter)),
                              std::to_string(value));
  }
  if (!has_any) not_applicable("the device has no counter to clear");
}

void expect_event_count_cleared(Device& device, const std::function<void()>& clear) {
  send_good_requests(device, 20);
  clear();
  if (const unsigned count = read_event_count(device); count > 10)
    fail(fmt::format("expected a cleared event count, got {}", count));
}

void clear_overruns(Device& device) {
  disturb(device, overlong_frame(device), device.silence());
  if (diagnose(device, overrun_count) == 0) skip("no overrun was counted, so there is none to clear");
  diagnose(device, clear_overrun);
  if (const unsigned count = diagnose(device, overrun_count); count != 0)
    fail(fmt::format("expected an overrun count of 0, got {}", count));
}

void add_clearing(Suite& suite) {
  const auto rule = [](const std::string& id, const std::string& text) {
    return application_rule("6.8.1", Level::must, id, text);
  };
  const auto by_clearing = [](Device& device) { return [&device] { diagnose(device, clear_counters); }; };
  const auto by_restart = [](Device& device) { return [&device] { restart(device, restart_keeping_log); }; };
  add_diagnostic(suite, "clear-resets-counters",
                 rule("clear-counters", "Sub-function 08/0A clears the counters"), {clear_counters},
                 [=](Device& device) { expect_counters_cleared(device, by_clearing(device)); })
      .effects(Effect::erase);
  add_diagnostic(suite, "restart-resets-counters",
                 rule("restart-counters", "Sub-function 08/01 clears the counters"), {restart_communications},
                 [=](Device& device) { expect_counters_cleared(device, by_restart(device)); })
      .effects(restart_effects)
      .needs(Needs::rtu);
  add_diagnostic(suite, "power-up-resets-counters", rule("power-up-counters", "Power-up clears the counters"),
                 {},
                 [](Device& device) {
                   expect_counters_cleared(device, [&] {
                     device.rig().perform("power-cycle");
                     await_restart(device);
                   });
                 })
      .effects(restart_effects)
      .action("power-cycle");
  add_diagnostic(suite, "clear-overrun",
                 rule("clear-overrun", "Sub-function 08/14 clears the overrun counter"),
                 {overrun_count, clear_overrun}, clear_overruns)
      .effects(Effect::erase)
      .needs(Needs::rtu);

  if (!suite.profile().supports(Function::get_event_counter)) return;
  const Requirement reset = application_rule("6.9", Level::must, "event-count-reset",
                                             "Sub-functions 08/01 and 08/0A reset the event count");
  add_diagnostic(suite, "clear-resets-event-count", reset, {clear_counters}, [=](Device& device) {
    expect_event_count_cleared(device, by_clearing(device));
  }).effects(Effect::erase);
  add_diagnostic(suite, "restart-resets-event-count", reset, {restart_communications},
                 [=](Device& device) { expect_event_count_cleared(device, by_restart(device)); })
      .effects(restart_effects)
      .needs(Needs::rtu);
}

struct TrafficKinds {
  Traffic good = traffic("three good requests", [](Device& device) { send_good_requests(device, 3); });
  Traffic refused = traffic("two good requests and a refused one", [](Device& device) {
    send_good_requests(device, 2);
    provoke_exception(device);
  });
  Traffic other_unit = traffic(
      "a request to another unit",
      [](Device& device) {
        disturb(device, device.frames().make(device.probe(), device.addresses().unused_unit()),
                device.silence());
      },
      Needs::rtu);
  Traffic bad_crc = traffic(
      "two good requests and one with a bad CRC",
      [](Device& device) {
        send_good_requests(device, 2);
        disturb(device, with_bad_crc(good_frame(device)), device.silence());
      },
      Needs::rtu);
  Traffic runt = traffic(
      "a frame of two bytes", [](Device& device) { disturb(device, runt_frame(device), device.silence()); },
      Needs::rtu);
  Traffic overlong = traffic(
      "a frame of 300 bytes",
      [](Device& device) { disturb(device, overlong_frame(device), device.silence()); }, Needs::rtu);
  Traffic broadcast{"a broadcast", prepare_broadcast, Needs::rtu, Effect::write | Effect::broadcast};
};

void add_serial_counters(Suite& suite, const TrafficKinds& by) {
  const auto add = [&](const std::string& name, Diagnostic counter, const Requirement& rule,
                       const Traffic& cause, unsigned expected) {
    const Counter read = [=](Device& device) { return diagnose(device, counter); };
    add_diagnostic(suite, name, rule, {counter},
                   [=](Device& device) { expect_change(device, read, cause, expected); })
        .needs(cause.needs)
        .effects(cause.effects)
        .only_if(cause.effects == Effect::read || broadcast_function(suite.profile()), no_broadcast);
  };
  const auto rule = [](const std::string& id, const std::string& text) {
    return serial_line_rule("6.1.1", Level::must, id, text);
  };
  const Requirement bus =
      rule("bus-message-count", "Counter 08/0B counts every message on the bus that has a good CRC");
  add("bus-count-own-requests", bus_message_count, bus, by.good, 3);
  add("bus-count-other-unit", bus_message_count, bus, by.other_unit, 1);
  add("bus-count-bad-crc", bus_message_count, bus, by.bad_crc, 2);
  const Requirement errors = rule(
      "bus-error-count", "Counter 08/0C counts frames with a bad CRC and frames shorter than three bytes");
  add("error-count-bad-crc", bus_error_count, errors, by.bad_crc, 1);
  add("error-count-runt", bus_error_count, errors, by.runt, 1);
  add("exception-count", exception_count, rule("exception-count", "Counter 08/0D counts exceptions"),
      by.refused, 1);
  const Requirement own =
      rule("server-message-count", "Counter 08/0E counts the messages to this device, broadcasts included");
  add("server-count-own-requests", server_message_count, own, by.refused, 3);
  add("server-count-other-unit", server_message_count, own, by.other_unit, 0);
  add("server-count-broadcast", server_message_count, own, by.broadcast, 1);
  add("no-response-count", no_response_count,
      rule("no-response-count", "Counter 08/0F counts the messages that got no reply: the broadcasts"),
      by.broadcast, 1);
  add("nak-count", nak_count, rule("nak-count", "Counter 08/10 counts only NAK exceptions"), by.refused, 0);
  add("busy-count", busy_count, rule("busy-count", "Counter 08/11 counts only busy exceptions"), by.refused,
      0);
  add("overrun-count", overrun_count, rule("overrun-count", "Counter 08/12 counts only overruns"), by.refused,
      0);
  add("overrun-count-overlong-frame", overrun_count,
      serial_line_rule("6.1.2", Level::should, "overrun-counted",
                       "A frame of more than 256 bytes counts as an overrun"),
      by.overlong, 1);
}

void add_event_counter(Suite& suite, const TrafficKinds& by) {
  const Requirement rule = application_rule(
      "6.9", Level::must, "event-count",
      "The event count rises with each successful request, but not for exceptions or for function 11 itself");
  add_diagnostic(suite, "event-count-successes", rule, {},
                 [cause = by.good](Device& device) { expect_change(device, read_event_count, cause, 3); });
  add_diagnostic(suite, "event-count-exceptions", rule, {},
                 [cause = by.refused](Device& device) { expect_change(device, read_event_count, cause, 2); });
  add_diagnostic(suite, "event-count-own-reading", rule, {}, [](Device& device) {
    // Another master's request could come between two readings, but hardly between each two of five.
    std::uint16_t last = read_event_count(device);
    for (int reading = 0; reading < 4; ++reading) {
      if (const std::uint16_t next = read_event_count(device); std::exchange(last, next) == next) return;
    }
    fail("expected the event count to stay the same when it is read, but it rose with each read");
  });
}

}  // namespace

void add_counter_cases(Suite& suite) {
  const TrafficKinds traffic_kinds;
  if (suite.profile().supports(Function::get_event_counter)) add_event_counter(suite, traffic_kinds);
  if (!suite.profile().supports(Function::diagnostics)) return;
  add_serial_counters(suite, traffic_kinds);
  add_clearing(suite);
}

}  // namespace mbconform::common
