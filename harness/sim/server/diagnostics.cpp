#include "harness/sim/server/diagnostics.hpp"

namespace mbconform::sim {
namespace {

constexpr std::uint16_t also_clear_log = 0xFF00;

bool is_public(Diagnostic sub_function) {
  return sub_function <= Diagnostic::force_listen_only || sub_function == Diagnostic::clear_counters ||
         Counters::is_counter(sub_function) || sub_function == Diagnostic::clear_overrun;
}

bool is_legal(Diagnostic sub_function, std::uint16_t data) {
  if (sub_function == Diagnostic::change_ascii_delimiter) return low_byte(data) == 0;
  return data == 0 || (sub_function == Diagnostic::restart_communications && data == also_clear_log);
}

Bytes query_data(const Request& request) {
  Bytes reply = request.echo();
  if (request.fault.is("query-data-altered") && reply.size() > 3) reply.back() ^= 0x01U;
  if (request.fault.is("query-data-cut") && reply.size() > 5) reply.resize(5);
  return reply;
}

Bytes reply_with(const Request& request, std::uint16_t data) {
  Bytes reply = slice(request.pdu, 0, 3);
  append_word(reply, data);
  return reply;
}

std::uint16_t status_word(const Request& request) {
  return request.fault.is("event-status-invalid") ? 0x00FF : 0x0000;
}

}  // namespace

void Diagnostics::note_error(LineError error) {
  counters_.count_error(error);
  log_.log_error(error, listen_only_);
}

void Diagnostics::note_request(Addressing addressing) {
  counters_.count_request(addressing);
  log_.log_request(addressing, listen_only_);
}

void Diagnostics::note_completion(Function function, const Answer& answer, bool is_sent) {
  if (!answer.is_silent()) counters_.count_outcome(function, answer.refusal);
  if (!is_sent) counters_.count_silence();
  log_.log_completion(is_sent ? answer.refusal : Refusal{}, listen_only_);
}

bool Diagnostics::has(Diagnostic sub_function) const {
  return profile_.diagnostics ? profile_.diagnostics->contains(sub_function) : is_public(sub_function);
}

Answer Diagnostics::diagnose(const Request& request) {
  const Diagnostic sub_function{request.word(1)};
  if (sub_function == Diagnostic::return_query_data) return query_data(request);
  const std::uint16_t data = request.word(3);
  if (!is_legal(sub_function, data) && !request.fault.is("diagnostic-data-unchecked")) {
    return ExceptionCode::illegal_value;
  }
  if (Counters::is_counter(sub_function)) return reply_with(request, counters_.value(sub_function));

  order_ = {sub_function, data};
  switch (sub_function) {
    case Diagnostic::diagnostic_register:
      return slice(reply_with(request, register_), 0, fault_.is("diagnostic-register-short") ? 4 : 5);
    case Diagnostic::change_ascii_delimiter:
      return reply_with(request, fault_.is("delimiter-not-echoed") ? data ^ 0x0100U : data);
    case Diagnostic::restart_communications:
      return fault_.is("restart-unanswered") ? Answer{} : request.echo();
    case Diagnostic::force_listen_only:
      return fault_.is("listen-only-request-answered") ? request.echo() : Answer{};
    default: return request.echo();
  }
}

Answer Diagnostics::event_counter(const Request& request) const {
  Bytes reply{raw(request.function())};
  append_word(reply, status_word(request));
  append_word(reply, counters_.events());
  return reply;
}

Answer Diagnostics::event_log(const Request& request) const {
  const std::uint16_t events = counters_.events();
  const std::uint16_t messages = counters_.value(Diagnostic::bus_message_count);
  Bytes data;
  append_word(data, status_word(request));
  append_word(data, fault_.is("log-event-count-differs") ? bytes_swapped(events) : events);
  append_word(data, fault_.is("log-message-count-differs") ? bytes_swapped(messages) : messages);
  append(data, log_.newest_first());
  return counted_reply(request.function(), data);
}

Diagnostics::Aftermath Diagnostics::carry_out_order() {
  if (!order_) return Aftermath::none;
  const Order order = *order_;
  order_.reset();
  switch (order.sub_function) {
    case Diagnostic::restart_communications: restart(order.data == also_clear_log); return Aftermath::restart;
    case Diagnostic::force_listen_only:
      listen_only_ = !fault_.is("listen-only-ignored");
      log_.log_listen_only();
      break;
    case Diagnostic::clear_counters: clear(); break;
    case Diagnostic::clear_overrun:
      if (!fault_.is("overrun-count-not-cleared")) counters_.clear_overruns();
      break;
    default: break;
  }
  return Aftermath::none;
}

Answer Diagnostics::overhear(const Request& request) {
  const auto asks_for = [&](Diagnostic sub_function) {
    return request.function() == Function::diagnostics && request.pdu.size() == 5 && has(sub_function) &&
           Diagnostic{request.word(1)} == sub_function && is_legal(sub_function, request.word(3));
  };
  if (asks_for(Diagnostic::restart_communications)) {
    order_ = {Diagnostic::restart_communications, request.word(3)};
    if (fault_.is("listen-only-answers-restart")) return request.echo();
  } else if (fault_.is("listen-only-left-by-any-request") ||
             (fault_.is("listen-only-left-by-clear") && asks_for(Diagnostic::clear_counters))) {
    listen_only_ = false;
  }
  return {};
}

void Diagnostics::power_up() {
  if (!fault_.is("power-cycle-keeps-counters")) {
    counters_.clear();
    counters_.clear_events();
  }
  log_.clear();
  register_ = register_at_power_up;
  listen_only_ = false;
}

void Diagnostics::restart(bool clears_log) {
  if (!fault_.is("restart-keeps-counters")) counters_.clear();
  if (!fault_.is("restart-keeps-event-count")) counters_.clear_events();
  if (clears_log ? !fault_.is("restart-never-clears-log") : fault_.is("restart-always-clears-log"))
    log_.clear();
  log_.log_restart();
  listen_only_ = false;
}

void Diagnostics::clear() {
  if (!fault_.is("clear-keeps-counters")) counters_.clear();
  if (!fault_.is("clear-keeps-event-count")) counters_.clear_events();
  if (!fault_.is("clear-keeps-register")) register_ = 0;
}

}  // namespace mbconform::sim
