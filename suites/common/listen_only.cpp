// Listen-only mode, and the way out of it.

#include <algorithm>

#include "harness/api/outcome.hpp"
#include "suites/common/bad_frames.hpp"
#include "suites/common/diagnosing.hpp"
#include "suites/common/places.hpp"
#include "suites/common/writing.hpp"

namespace mbconform::common {
namespace {

using enum Diagnostic;

Requirement silent_rule() {
  return application_rule(
      "6.8.1", Level::must, "listen-only",
      "After sub-function 08/04 (listen-only mode), a device neither answers nor executes requests");
}

void enter(Device& device) {
  // The restart is tried first: a device without it could never leave listen-only mode.
  restart(device, restart_keeping_log);
  const Exchange exchange = device.frames().send_reply_optional(
      device.frames().make(request::diagnostic(force_listen_only)), device.silence());
  if (!device.profile().diagnostics && exchange.exception() == ExceptionCode::illegal_function)
    not_applicable("the device does not support sub-function 08/04");
  expect(exchange, silent_rule()).unanswered();
}

Exchange leave(Device& device) {
  Exchange exchange = device.frames().send_reply_optional(
      device.frames().make(request::diagnostic(restart_communications)), device.silence());
  await_restart(device);
  return exchange;
}

void stay_silent(Device& device) {
  enter(device);
  for (const Bytes& pdu :
       {device.probe(), refused_read(device), request::diagnostic(clear_counters), device.probe()}) {
    device.frames().send_expecting_silence(device.frames().make(pdu), device.silence());
  }
  leave(device);
}

void ignore_write(Device& device) {
  const ScratchItem item{device, broadcast_function(device.profile()).value()};
  item.check_writable();
  // A restart may reset the item, so the value to write is chosen after one.
  restart(device, restart_keeping_log);
  const std::uint16_t value = item.other_than(item.read());
  enter(device);
  const Exchange write = device.frames().send_expecting_silence(
      device.frames().make(item.write_request(value)), device.silence());
  leave(device);
  if (item.read() == value) fail("the device executed a write in listen-only mode", write.evidence());
}

void log_entry(Device& device) {
  constexpr std::uint8_t listen_only_event = 0x04;
  enter(device);
  leave(device);
  const EventLog log = read_event_log(device);
  if (std::ranges::count(slice(log.events, 0, 16), listen_only_event) == 0)
    expect(log.exchange).missed("the listen-only event 04", "none");
}

}  // namespace

void add_listen_only_cases(Suite& suite) {
  const Profile& profile = suite.profile();
  if (!profile.supports(Function::diagnostics)) return;
  const auto add = [&](const std::string& name, const Requirement& rule, std::function<void(Device&)> body) {
    return add_diagnostic(suite, "listen-only-" + name, rule, {force_listen_only, restart_communications},
                          std::move(body))
        .needs(Needs::rtu)
        .effects(restart_effects);
  };
  add("is-silent", silent_rule(), stay_silent);
  add("ignores-writes", silent_rule(), ignore_write)
      .effects(Effect::write)
      .only_if(broadcast_function(profile).has_value(), no_broadcast);
  add("ends-by-restart",
      application_rule("6.8.1", Level::must, "listen-only-exit",
                       "Sub-function 08/01 ends listen-only mode, and gets no reply in that mode"),
      [](Device& device) {
        enter(device);
        expect(leave(device)).unanswered();
      });
  if (profile.supports(Function::get_event_log)) {
    add("is-logged",
        application_rule("6.10", Level::must, "listen-only-event",
                         "Entering listen-only mode is logged as event 04"),
        log_entry);
  }
}

}  // namespace mbconform::common
