#include "suites/common/diagnosing.hpp"

#include "harness/api/outcome.hpp"
#include "suites/common/bad_frames.hpp"
#include "suites/common/places.hpp"
#include "suites/common/writing.hpp"

namespace mbconform::common {

namespace {

/// A busy exception and the repeated request are counted and logged too, so a miss with one in it proves
/// nothing.
void run_undisturbed(Device& device, const std::function<void(Device&)>& body) {
  for (int attempt = 0; attempt < 3; ++attempt) {
    const unsigned busy_before = device.frames().busy_replies();
    try {
      return body(device);
    } catch (const Outcome& outcome) {
      if (outcome.verdict != Verdict::fail || device.frames().busy_replies() == busy_before) throw;
    }
  }
  inconclusive(
      "the device was busy (exception 06) in each of three tries, which changes its counters and its log; "
      "run again when it is idle");
}

}  // namespace

bool may_have(const Profile& profile, Diagnostic sub_function) {
  return profile.supports(Function::diagnostics) &&
         (!profile.diagnostics || profile.diagnostics->contains(sub_function));
}

CaseOptions add_diagnostic(Suite& suite, const std::string& name, Requirement rule,
                           const std::vector<Diagnostic>& uses, std::function<void(Device&)> body) {
  CaseOptions options =
      suite.add("diagnostics/" + name, std::move(rule),
                [body = std::move(body)](Device& device) { run_undisturbed(device, body); });
  for (const Diagnostic sub_function : uses) {
    options.only_if(may_have(suite.profile(), sub_function),
                    fmt::format("the profile does not list sub-function 08/{:02X}", raw(sub_function)));
  }
  return options;
}

std::optional<Exchange> try_fetch(Device& device, const Bytes& pdu) {
  const Function function{pdu[0]};
  Exchange exchange = device.ask(pdu);
  const bool is_optional = !device.link().has_serial_line() ||
                           (function == Function::diagnostics && !device.profile().diagnostics);
  if (is_optional && exchange.exception() == ExceptionCode::illegal_function) return std::nullopt;
  if (!exchange.is_served()) expect(exchange, requirement::served(function)).served();
  return exchange;
}

Exchange fetch_or_skip(Device& device, const Bytes& pdu) {
  if (std::optional<Exchange> exchange = try_fetch(device, pdu)) return std::move(*exchange);
  if (Function{pdu[0]} == Function::diagnostics)
    not_applicable(
        fmt::format("the device does not support sub-function 08/{:02X} on this link", word_at(pdu, 1)));
  not_applicable(fmt::format(
      "function {:02} is for serial lines, and the device does not support it on Modbus TCP", pdu[0]));
}

std::uint16_t diagnose(Device& device, Diagnostic sub_function, std::uint16_t data) {
  return word_at(fetch_or_skip(device, request::diagnostic(sub_function, data)).reply, 3);
}

std::uint16_t read_event_count(Device& device) {
  return word_at(fetch_or_skip(device, request::bare(Function::get_event_counter)).reply, 3);
}

EventLog read_event_log(Device& device) {
  Exchange exchange = fetch_or_skip(device, request::bare(Function::get_event_log));
  Bytes events = slice(exchange.reply, 8);
  return {std::move(exchange), std::move(events)};
}

void send_good_requests(Device& device, unsigned count) {
  for (unsigned sent = 0; sent < count; ++sent) device.fetch(device.probe());
}

void provoke_exception(Device& device) {
  const Exchange exchange = device.ask(refused_read(device));
  if (!exchange.exception() || *exchange.exception() > ExceptionCode::illegal_value) {
    inconclusive("this case needs the device to refuse an invalid read, but the read got " +
                     exchange.describe_result(),
                 exchange.evidence());
  }
}

std::optional<Function> broadcast_function(const Profile& profile) {
  for (const Function function :
       {Function::write_register, Function::write_registers, Function::write_coil, Function::write_coils}) {
    if (profile.supports(function) && takes_broadcast_of(profile, function)) return function;
  }
  return std::nullopt;
}

std::function<void()> prepare_broadcast(Device& device) {
  const ScratchItem item{device, broadcast_function(device.profile()).value()};
  const Bytes frame = device.frames().make(item.write_request(item.check_writable()), UnitId::broadcast);
  return [&device, frame] { disturb(device, frame, broadcast_wait(device)); };
}

void await_restart(Device& device) {
  // Probing goes on for as long as the profile allows, so a long restart time does not always have to pass in
  // full.
  device.frames().listen(std::min<Duration>(device.profile().timing.restart, 2s));
  device.frames().await_recovery();
}

void restart(Device& device, std::uint16_t data) {
  diagnose(device, Diagnostic::restart_communications, data);
  await_restart(device);
}

}  // namespace mbconform::common
