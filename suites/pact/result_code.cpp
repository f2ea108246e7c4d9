#include "suites/pact/result_code.hpp"

#include <fmt/core.h>

namespace mbconform::pact {
namespace {

std::string_view meaning_of(ResultCode code) {
  switch (code) {
    case ResultCode::success: return "success";
    case ResultCode::wrong_password: return "wrong password or too few rights";
    case ResultCode::access_violation: return "access locked";
    case ResultCode::cannot_read: return "cannot read";
    case ResultCode::cannot_write: return "cannot write";
    case ResultCode::cannot_serve: return "service locked";
    case ResultCode::out_of_memory: return "out of memory";
    case ResultCode::memory_too_small: return "memory too small";
    case ResultCode::resource_unavailable: return "resource unavailable";
    case ResultCode::resource_missing: return "no such resource";
    case ResultCode::resource_exists: return "resource exists";
    case ResultCode::resource_out_of_order: return "resource out of order";
    case ResultCode::beyond_resources: return "beyond the resources";
    case ResultCode::string_too_long: return "text too long";
    case ResultCode::buffer_too_small: return "buffer too small";
    case ResultCode::buffer_too_big: return "buffer too big";
    case ResultCode::out_of_range: return "parameter out of range";
    case ResultCode::unsupported_security: return "security type not supported";
    case ResultCode::unsupported_component: return "component not supported";
    case ResultCode::unsupported_command: return "command not supported";
    case ResultCode::unsupported_value: return "parameter value not supported";
    case ResultCode::internal_error: return "internal error";
    case ResultCode::timed_out: return "timed out";
    case ResultCode::bad_checksum: return "checksum error";
    case ResultCode::unsupported_destination: return "destination not supported";
    case ResultCode::breaker_tripped: return "breaker tripped";
    case ResultCode::already_closed: return "already closed";
    case ResultCode::already_open: return "already open";
    case ResultCode::already_reset: return "already reset";
    case ResultCode::manual_mode: return "manual mode";
    case ResultCode::no_actuator: return "no actuator";
    case ResultCode::bad_asic: return "bad ASIC configuration";
    case ResultCode::busy: return "an earlier command is running";
    case ResultCode::reset_forbidden: return "reset forbidden";
    case ResultCode::closing_inhibited: return "closing inhibited";
    case ResultCode::already_in_state: return "already in that state";
    case ResultCode::cannot_preset: return "counters cannot be preset";
    case ResultCode::output_assigned: return "output is assigned";
    case ResultCode::sender_forbidden: return "sender not allowed";
    case ResultCode::wrong_mode: return "wrong mode";
    case ResultCode::bad_session_key: return "bad session key";
    case ResultCode::outside_session: return "outside the session";
    case ResultCode::session_already_open: return "a session is open";
    case ResultCode::no_open_session: return "no session is open";
    case ResultCode::nothing_submitted: return "nothing valid submitted";
    case ResultCode::wireless_off: return "wireless not started";
    case ResultCode::invalid_value_read: return "invalid value read";
    case ResultCode::no_licence: return "no licence";
  }
  return "not in the manual";
}

}  // namespace

std::string describe(ResultCode code) {
  return fmt::format("result {}, {}", static_cast<unsigned>(code), meaning_of(code));
}

}  // namespace mbconform::pact
