// The communication event log of function 12.

#include <algorithm>

#include "suites/common/diagnosing.hpp"
#include "suites/common/places.hpp"

namespace mbconform::common {
namespace {

constexpr std::size_t log_capacity = 64;
constexpr std::uint8_t restart_event = 0x00;

bool is_receive_event(std::uint8_t event) {
  return (event & 0x80U) != 0;
}
bool is_send_event(std::uint8_t event) {
  return (event & 0xC0U) == 0x40;
}
bool is_exception_event(std::uint8_t event) {
  return is_send_event(event) && (event & 0x01U) != 0;
}
bool is_broadcast_event(std::uint8_t event) {
  return (event & 0xC0U) == 0xC0;
}

/// Sends good requests ('.') and refused ones ('x'), and returns the letters newest first.
std::string send_pattern(Device& device, std::string pattern) {
  for (const char letter : pattern) letter == 'x' ? provoke_exception(device) : send_good_requests(device, 1);
  std::ranges::reverse(pattern);
  return pattern;
}

/// The log's send events must start with `pattern`, as far as the log goes.
void expect_pattern(const EventLog& log, const std::string& pattern) {
  std::string found;
  for (const std::uint8_t event : log.events) {
    if (is_send_event(event)) found += is_exception_event(event) ? 'x' : '.';
  }
  const auto fits = [&](const std::string& sends) {
    const std::size_t length = std::min(pattern.size(), log_capacity / 2 - 2);
    return sends.size() >= length && sends.substr(0, length) == pattern.substr(0, length);
  };
  // The reply that carries the log may or may not be in it.
  if (fits(found) || (found.starts_with('.') && fits(found.substr(1)))) return;
  expect(log.exchange)
      .missed(fmt::format("send events {} (newest first; x is an exception)",
                          pattern.substr(0, log_capacity / 2)),
              found.empty() ? "none" : found);
}

void log_in_order(Device& device) {
  const std::string pattern = send_pattern(device, "x...x.xx");
  const EventLog log = read_event_log(device);
  expect_pattern(log, pattern);
  const auto newest_send = std::ranges::find_if(log.events, is_exception_event);
  if (newest_send + 1 == log.events.end() || !is_receive_event(newest_send[1])) {
    expect(log.exchange).missed("a receive event before each send event", "none");
  }
}

void log_wraps(Device& device) {
  // It reads the same from no other place, so a log that drops the wrong entry cannot match.
  const std::string pattern = send_pattern(device, "..........x.x..xx...x.xxx....xx.x..x.x.x");
  const EventLog log = read_event_log(device);
  if (log.events.size() != log_capacity)
    expect(log.exchange).missed("64 events after 40 requests", std::to_string(log.events.size()));
  expect_pattern(log, pattern);
}

/// The log's count must lie where a reading of the same counter before and after puts it.
void expect_count_between(Device& device, const std::function<std::uint16_t()>& counter, std::size_t offset,
                          const std::string& name) {
  send_good_requests(device, 2);
  provoke_exception(device);
  const unsigned before = counter();
  const EventLog log = read_event_log(device);
  const unsigned after = counter();
  const unsigned count = word_at(log.exchange.reply, offset);
  if (low_word(count - before) > low_word(after - before)) {
    expect(log.exchange).missed(fmt::format("{} from {} to {}", name, before, after), std::to_string(count));
  }
}

void log_broadcast(Device& device) {
  prepare_broadcast(device)();
  const EventLog log = read_event_log(device);
  if (std::ranges::none_of(slice(log.events, 0, 4), is_broadcast_event))
    expect(log.exchange).missed("a receive event with the broadcast bit", "none");
}

void log_restart(Device& device, std::uint16_t data) {
  send_pattern(device, "xxx");
  restart(device, data);
  const EventLog log = read_event_log(device);
  const auto mark = std::ranges::find(log.events, restart_event);
  if (mark == log.events.end()) expect(log.exchange).missed("the restart event 00", "none");
  const bool has_older = std::any_of(mark, log.events.end(), is_exception_event);
  if (has_older != (data == restart_keeping_log)) {
    expect(log.exchange)
        .missed(has_older ? "a cleared log" : "the events from before the restart",
                has_older ? "older events" : "none");
  }
}

}  // namespace

void add_event_log_cases(Suite& suite) {
  const Profile& profile = suite.profile();
  if (!profile.supports(Function::get_event_log)) return;
  const auto rule = [](const std::string& id, const std::string& text) {
    return application_rule("6.10", Level::must, id, text);
  };
  const Requirement events =
      rule("event-bytes",
           "The log has a receive and a send event for each request, newest first, with their flags");
  add_diagnostic(suite, "event-log-order", events, {}, log_in_order);
  add_diagnostic(
      suite, "event-log-wraps",
      rule("event-log-wrap", "The log holds 64 events; when it is full, each new event replaces the oldest"),
      {}, log_wraps);
  add_diagnostic(suite, "event-log-broadcast", events, {}, log_broadcast)
      .needs(Needs::rtu)
      .effects(Effect::write | Effect::broadcast)
      .only_if(broadcast_function(profile).has_value(), no_broadcast);

  const Requirement counts =
      rule("event-log-counts",
           "The log's event count equals that of function 11, and its message count equals that of 08/0B");
  add_diagnostic(suite, "event-log-event-count", counts, {}, [](Device& device) {
    expect_count_between(
        device, [&] { return read_event_count(device); }, 4, "an event count");
  }).only_if(profile.supports(Function::get_event_counter), "the profile does not list function 11");
  add_diagnostic(
      suite, "event-log-message-count", counts, {Diagnostic::bus_message_count}, [](Device& device) {
        expect_count_between(
            device, [&] { return diagnose(device, Diagnostic::bus_message_count); }, 6, "a message count");
      });

  const Requirement restarts = application_rule(
      "6.8.1", Level::must, "restart-log",
      "A restart is logged; with data 0xFF00 it clears the log, and with 0x0000 it keeps it");
  for (const std::uint16_t data : {restart_keeping_log, restart_clearing_log}) {
    add_diagnostic(
        suite, data == restart_keeping_log ? "restart-keeps-event-log" : "restart-clears-event-log", restarts,
        {Diagnostic::restart_communications}, [=](Device& device) { log_restart(device, data); })
        .effects(restart_effects)
        .needs(Needs::rtu);
  }
}

}  // namespace mbconform::common
