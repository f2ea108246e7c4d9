#pragma once

#include <cstdint>
#include <string>

// The result codes of the command interface.

namespace mbconform::pact {

/// The low byte of register 8021.
enum class ResultCode : std::uint8_t {
  success = 0,
  wrong_password = 1,
  access_violation = 2,
  cannot_read = 3,
  cannot_write = 4,
  cannot_serve = 5,
  out_of_memory = 6,
  memory_too_small = 7,
  resource_unavailable = 8,
  resource_missing = 9,
  resource_exists = 10,
  resource_out_of_order = 11,
  beyond_resources = 12,
  string_too_long = 13,
  buffer_too_small = 14,
  buffer_too_big = 15,
  out_of_range = 16,
  unsupported_security = 17,
  unsupported_component = 18,
  unsupported_command = 19,
  unsupported_value = 20,
  internal_error = 21,
  timed_out = 22,
  bad_checksum = 23,
  unsupported_destination = 24,
  breaker_tripped = 151,
  already_closed = 152,
  already_open = 153,
  already_reset = 154,
  manual_mode = 155,
  no_actuator = 156,
  bad_asic = 157,
  busy = 158,
  reset_forbidden = 159,
  closing_inhibited = 160,
  already_in_state = 169,
  cannot_preset = 170,
  output_assigned = 171,
  sender_forbidden = 172,
  wrong_mode = 173,
  bad_session_key = 174,
  outside_session = 175,
  session_already_open = 176,
  no_open_session = 177,
  nothing_submitted = 178,
  wireless_off = 180,
  invalid_value_read = 190,
  no_licence = 191,
};

/// "result 16, parameter out of range"
std::string describe(ResultCode code);

}  // namespace mbconform::pact
