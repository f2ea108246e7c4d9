#include "harness/sim/server/event_log.hpp"

namespace mbconform::sim {
namespace {

constexpr unsigned restart_event = 0x00;
constexpr unsigned listen_only_event = 0x04;
constexpr unsigned send_event = 0x40;
constexpr unsigned receive_event = 0x80;

constexpr unsigned communication_error_bit = 0x02;
constexpr unsigned overrun_bit = 0x10;
constexpr unsigned listen_only_bit = 0x20;
constexpr unsigned broadcast_bit = 0x40;

unsigned bit_if(bool condition, unsigned bit) {
  return condition ? bit : 0;
}

unsigned exception_bit(ExceptionCode code) {
  switch (code) {
    case ExceptionCode::illegal_function:
    case ExceptionCode::illegal_address:
    case ExceptionCode::illegal_value: return 0x01;
    case ExceptionCode::device_failure: return 0x02;
    case ExceptionCode::acknowledge:
    case ExceptionCode::busy: return 0x04;
    case ExceptionCode::negative_acknowledge: return 0x08;
    default: return 0;
  }
}

}  // namespace

void EventLog::log_error(LineError error, bool listen_only) {
  add(receive_event | (error == LineError::overrun ? overrun_bit : communication_error_bit) |
      bit_if(listen_only, listen_only_bit));
}

void EventLog::log_request(Addressing addressing, bool listen_only) {
  const bool is_broadcast = addressing == Addressing::broadcast && !fault_.is("log-lacks-broadcast-bit");
  add(receive_event | bit_if(is_broadcast, broadcast_bit) | bit_if(listen_only, listen_only_bit));
}

void EventLog::log_completion(Refusal sent, bool listen_only) {
  const unsigned exception = sent && !fault_.is("log-lacks-exception-bit") ? exception_bit(*sent) : 0;
  add(send_event | exception | bit_if(listen_only, listen_only_bit));
}

void EventLog::log_listen_only() {
  if (!fault_.is("log-lacks-listen-only")) add(listen_only_event);
}

void EventLog::log_restart() {
  if (!fault_.is("log-lacks-restart")) add(restart_event);
}

Bytes EventLog::newest_first() const {
  return fault_.is("log-oldest-first") ? events_ : Bytes(events_.rbegin(), events_.rend());
}

void EventLog::add(unsigned event) {
  const std::size_t capacity = fault_.is("log-holds-32") ? 32 : fault_.is("log-grows-past-64") ? 128 : 64;
  if (events_.size() == capacity) {
    if (fault_.is("log-stops-when-full")) return;
    events_.erase(events_.begin());
  }
  events_.push_back(low_byte(event));
}

}  // namespace mbconform::sim
