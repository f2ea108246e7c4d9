#include "harness/modbus/describe.hpp"

#include <fmt/core.h>

#include "harness/modbus/reach.hpp"
#include "harness/modbus/replies.hpp"
#include "harness/modbus/requests.hpp"

namespace mbconform {
namespace {

std::string_view name_of(ExceptionCode code) {
  switch (code) {
    case ExceptionCode::illegal_function: return "illegal function";
    case ExceptionCode::illegal_address: return "illegal data address";
    case ExceptionCode::illegal_value: return "illegal data value";
    case ExceptionCode::device_failure: return "server device failure";
    case ExceptionCode::acknowledge: return "acknowledge";
    case ExceptionCode::busy: return "server device busy";
    case ExceptionCode::negative_acknowledge: return "negative acknowledge";
    case ExceptionCode::memory_parity: return "memory parity error";
    case ExceptionCode::gateway_path: return "gateway path unavailable";
    case ExceptionCode::gateway_target: return "gateway target did not respond";
  }
  return "not a defined code";
}

std::string_view name_of(Function function) {
  switch (function) {
    case Function::read_coils: return "read coils";
    case Function::read_discrete_inputs: return "read discrete inputs";
    case Function::read_holding_registers: return "read holding registers";
    case Function::read_input_registers: return "read input registers";
    case Function::write_coil: return "write coil";
    case Function::write_register: return "write register";
    case Function::read_exception_status: return "read exception status";
    case Function::diagnostics: return "diagnostics";
    case Function::get_event_counter: return "get event counter";
    case Function::get_event_log: return "get event log";
    case Function::write_coils: return "write coils";
    case Function::write_registers: return "write registers";
    case Function::report_server_id: return "report server id";
    case Function::read_file_record: return "read file record";
    case Function::write_file_record: return "write file record";
    case Function::mask_write_register: return "mask write register";
    case Function::read_write_registers: return "read and write registers";
    case Function::read_fifo: return "read FIFO queue";
    case Function::encapsulated: return "encapsulated request";
  }
  return {};
}

/// The fields after the function's name, if the request is long enough to have them.
std::string describe_fields(ByteView pdu) {
  const auto word = [&](std::size_t index) { return word_at(pdu, 1 + 2 * index); };
  const auto span = [&](std::size_t index) {
    return fmt::format("{}, quantity {}", word(index), word(index + 1));
  };
  const auto has = [&](std::size_t size) { return pdu.size() >= size; };
  switch (Function{pdu[0]}) {
    case Function::read_coils:
    case Function::read_discrete_inputs:
    case Function::read_holding_registers:
    case Function::read_input_registers: return has(5) ? " from " + span(0) : "";
    case Function::write_coil:
    case Function::write_register: return has(5) ? fmt::format(" {} = 0x{:04X}", word(0), word(1)) : "";
    case Function::diagnostics:
      return has(5) ? fmt::format(" 08/{:02X}, data 0x{:04X}", word(0), word(1)) : "";
    case Function::write_coils:
    case Function::write_registers:
      return has(6) ? fmt::format(" from {}, byte count {}", span(0), pdu[5]) : "";
    case Function::read_file_record:
    case Function::write_file_record:
      return has(9) ? fmt::format(" {} of file {}, length {}", word(2), word(1), word(3)) : "";
    case Function::mask_write_register:
      return has(7) ? fmt::format(" {}, and 0x{:04X}, or 0x{:04X}", word(0), word(1), word(2)) : "";
    case Function::read_write_registers:
      return has(10) ? fmt::format(": read from {}; write from {}, byte count {}", span(0), span(2), pdu[9])
                     : "";
    case Function::read_fifo: return has(3) ? fmt::format(" at {}", word(0)) : "";
    case Function::encapsulated:
      return has(4) ? fmt::format(" 43/{}, read code {}, object {}", pdu[1], pdu[2], pdu[3]) : "";
    default: return {};
  }
}

}  // namespace

std::string describe(ExceptionCode code) {
  return fmt::format("exception {:02X}, {}", raw(code), name_of(code));
}

std::string describe(Span span) {
  if (span.count == 1) return fmt::format("{} {}", name_of(span.table), span.first.value);
  return fmt::format("{} {}-{}", name_of(span.table), span.first.value, span.end() - 1);
}

std::string describe(Table table, const Values& values) {
  const std::size_t shown = holds_bits(table) ? 24 : 6;
  std::string text;
  for (std::size_t index = 0; index < values.size() && index < shown; ++index) {
    if (index > 0) text += ' ';
    text += holds_bits(table) ? std::to_string(values[index]) : fmt::format("0x{:04X}", values[index]);
  }
  return values.size() > shown ? fmt::format("{} ... ({} in all)", text, values.size()) : text;
}

std::string describe_request(ByteView pdu) {
  if (pdu.empty()) return "no function code";
  const std::string_view name = name_of(Function{pdu[0]});
  if (name.empty()) return fmt::format("function {}", pdu[0]);
  return std::string{name} + describe_fields(pdu);
}

std::string describe_reply(ByteView request, ByteView reply) {
  if (const auto code = exception_in(reply)) return describe(*code);
  if (!could_answer(request, reply)) return "a malformed reply";
  if (const Reach reach = reach_of(request); !reach.read.empty() && is_well_formed(request)) {
    return "values " + describe(reach.read[0].table, values_in(request, reply));
  }
  if (Function{reply[0]} == Function::write_coil && reply.size() == 5) {
    if (word_at(reply, 3) == 0) return "accepted as OFF";
    if (word_at(reply, 3) == coil_on) return "accepted as ON";
  }
  return "a normal reply";
}

}  // namespace mbconform
