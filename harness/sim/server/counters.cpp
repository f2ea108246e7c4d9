#include "harness/sim/server/counters.hpp"

namespace mbconform::sim {

void Counters::count_error(LineError error) {
  if (error != LineError::runt || !fault_.is("error-count-omits-runts")) advance(Diagnostic::bus_error_count);
  if (error == LineError::overrun) advance(Diagnostic::overrun_count);
  if (error == LineError::corrupt && fault_.is("bus-count-includes-bad-crc"))
    advance(Diagnostic::bus_message_count);
}

void Counters::count_foreign_message() {
  if (!fault_.is("bus-count-omits-other-units")) advance(Diagnostic::bus_message_count);
  if (fault_.is("server-count-includes-other-units")) advance(Diagnostic::server_message_count);
}

void Counters::count_request(Addressing addressing) {
  advance(Diagnostic::bus_message_count);
  if (addressing == Addressing::unicast || !fault_.is("server-count-omits-broadcasts")) {
    advance(Diagnostic::server_message_count);
  }
  if (addressing == Addressing::broadcast) ++broadcasts_;
  if (fault_.is("nak-count-counts-all")) advance(Diagnostic::nak_count);
  if (fault_.is("busy-count-counts-all")) advance(Diagnostic::busy_count);
  if (fault_.is("overrun-count-counts-all")) advance(Diagnostic::overrun_count);
}

void Counters::count_outcome(Function function, Refusal refusal) {
  if (!refusal) {
    if (function != Function::get_event_counter || fault_.is("event-count-includes-itself")) ++events_;
    return;
  }
  advance(Diagnostic::exception_count);
  if (refusal == ExceptionCode::negative_acknowledge) advance(Diagnostic::nak_count);
  if (refusal == ExceptionCode::illegal_function) ++unknown_functions_;
  if (refusal == ExceptionCode::busy) advance(Diagnostic::busy_count);
  if (fault_.is("event-count-includes-exceptions")) ++events_;
}

std::uint16_t Counters::value(Diagnostic counter) const {
  return is_stuck(counter) ? 0 : values_.at(index(counter));
}

bool Counters::is_stuck(Diagnostic counter) const {
  switch (counter) {
    case Diagnostic::bus_message_count: return fault_.is("bus-count-stuck");
    case Diagnostic::bus_error_count: return fault_.is("error-count-stuck");
    case Diagnostic::exception_count: return fault_.is("exception-count-stuck");
    case Diagnostic::server_message_count: return fault_.is("server-count-stuck");
    case Diagnostic::no_response_count: return fault_.is("no-response-count-stuck");
    case Diagnostic::overrun_count: return fault_.is("overrun-count-stuck");
    default: return false;
  }
}

}  // namespace mbconform::sim
