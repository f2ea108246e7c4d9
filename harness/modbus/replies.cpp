#include "harness/modbus/replies.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "harness/modbus/reach.hpp"
#include "harness/modbus/requests.hpp"

namespace mbconform {
namespace {

using Flaw = std::optional<std::string>;

constexpr std::size_t identity_header_size = 7;

std::size_t identity_size(ByteView start) {
  std::size_t size = identity_header_size;
  if (start.size() < size) return size;
  for (unsigned object = 0; object < start[6]; ++object) {
    if (start.size() < size + 2) return size + 2;
    size += 2U + start[size + 1];
  }
  return size;
}

Flaw echo_flaw(ByteView expected, ByteView actual) {
  if (std::ranges::equal(expected, actual)) return std::nullopt;
  return fmt::format("the reply should repeat {} of the request, but has {}", to_hex(expected),
                     to_hex(actual));
}

Flaw data_flaw(Span span, ByteView reply) {
  const unsigned size = packed_size(span.table, span.count);
  if (reply[1] != size)
    return fmt::format("the byte count is {}, but {} items take {}", reply[1], span.count, size);
  if (holds_bits(span.table) && span.count % 8 != 0 && (reply.back() >> (span.count % 8)) != 0) {
    return fmt::format("the last byte is {:02X}, but its {} spare high bits must be zero", reply.back(),
                       8 - span.count % 8);
  }
  return std::nullopt;
}

Flaw diagnostic_flaw(ByteView request, ByteView reply) {
  switch (Diagnostic{word_at(request, 1)}) {
    case Diagnostic::return_query_data:
    case Diagnostic::restart_communications:
    case Diagnostic::change_ascii_delimiter:
    case Diagnostic::clear_counters:
    case Diagnostic::clear_overrun: return echo_flaw(request, reply);
    default: return echo_flaw(request.first(3), reply.first(3));
  }
}

Flaw status_flaw(std::uint16_t status) {
  if (status == 0 || status == 0xFFFF) return std::nullopt;
  return fmt::format("the status word is 0x{:04X}, neither 0x0000 nor 0xFFFF", status);
}

Flaw records_flaw(ByteView request, ByteView reply) {
  std::size_t offset = 2;
  for (const RecordSpan& group : reach_of(request).records_read) {
    const std::size_t length = 1 + group.count * 2;
    if (offset + 1 + length > reply.size() || reply[offset] != length) {
      return fmt::format("the reply has no group of length {} for file {}, record {}", length, group.file,
                         group.first);
    }
    if (reply[offset + 1] != record_reference_type)
      return fmt::format("a group has reference type {}, not 6", reply[offset + 1]);
    offset += 1 + length;
  }
  if (offset != reply.size()) return fmt::format("{} bytes follow the last group", reply.size() - offset);
  return std::nullopt;
}

Flaw fifo_flaw(ByteView reply) {
  if (reply.size() < 5) return "the reply has no queue count";
  const unsigned entries = word_at(reply, 3);
  if (word_at(reply, 1) == 2 + 2 * entries) return std::nullopt;
  return fmt::format("the byte count is {}, but a queue of {} takes {}", word_at(reply, 1), entries,
                     2 + 2 * entries);
}

Flaw identity_flaw(ByteView request, ByteView reply) {
  if (reply[1] != request[1]) return fmt::format("the MEI type is {:02X}, not 0E", reply[1]);
  const unsigned level = reply[3] & 0x7FU;
  if (level < 1 || level > 3)
    return fmt::format("the conformity level is {:02X}, not 01 to 03 or 81 to 83", reply[3]);
  // Asked for more than it has, a device answers "at its own level": some take that to cover this field.
  const bool lowered = request[2] <= 3 && request[2] > level && reply[2] == level;
  if (reply[2] != request[2] && !lowered)
    return fmt::format("the read code is {:02X}, not {:02X} as asked", reply[2], request[2]);
  if (reply[4] != 0 && reply[4] != 0xFF)
    return fmt::format("More Follows is {:02X}, neither 00 nor FF", reply[4]);
  if (reply[4] == 0 && reply[5] != 0)
    return fmt::format("no more follows, but Next Object Id is {:02X}, not 00", reply[5]);
  return std::nullopt;
}

}  // namespace

std::optional<std::size_t> announced_size(ByteView request, ByteView start) {
  if (start.empty() || (start[0] & exception_flag) != 0) return 2;
  switch (Function{start[0]}) {
    case Function::read_coils:
    case Function::read_discrete_inputs:
    case Function::read_holding_registers:
    case Function::read_input_registers:
    case Function::get_event_log:
    case Function::report_server_id:
    case Function::read_file_record:
    case Function::write_file_record:
    case Function::read_write_registers: return start.size() < 2 ? 2U : 2U + start[1];
    case Function::write_coil:
    case Function::write_register:
    case Function::get_event_counter:
    case Function::write_coils:
    case Function::write_registers: return 5;
    case Function::read_exception_status: return 2;
    case Function::diagnostics: return starts_with(request, Bytes{start[0], 0, 0}) ? request.size() : 5;
    case Function::mask_write_register: return 7;
    case Function::read_fifo: return start.size() < 3 ? 3U : 3U + word_at(start, 1);
    case Function::encapsulated:
      if (start.size() < 2 || start[1] == mei_device_identification) return identity_size(start);
  }
  return std::nullopt;
}

std::optional<std::string> layout_flaw(ByteView request, ByteView reply) {
  if (const auto size = announced_size(request, reply); size != reply.size()) {
    if (!size) return "the reply is not one of this function";
    return fmt::format("the PDU has {} bytes, but its fields call for {}", reply.size(), *size);
  }
  switch (Function{request[0]}) {
    case Function::read_coils:
    case Function::read_discrete_inputs:
    case Function::read_holding_registers:
    case Function::read_input_registers:
    case Function::read_write_registers: return data_flaw(reach_of(request).read.front(), reply);
    case Function::write_coil:
    case Function::write_register:
    case Function::write_file_record:
    case Function::mask_write_register: return echo_flaw(request, reply);
    case Function::write_coils:
    case Function::write_registers: return echo_flaw(request.first(5), reply);
    case Function::diagnostics: return diagnostic_flaw(request, reply);
    case Function::get_event_counter: return status_flaw(word_at(reply, 1));
    case Function::get_event_log:
      if (reply[1] < 6 || reply[1] > 70)
        return fmt::format("the byte count is {}, not 6 plus 0 to 64 events", reply[1]);
      return status_flaw(word_at(reply, 2));
    case Function::report_server_id: return reply[1] > 0 ? Flaw{} : Flaw{"the reply has no run indicator"};
    case Function::read_file_record: return records_flaw(request, reply);
    case Function::read_fifo: return fifo_flaw(reply);
    case Function::encapsulated: return identity_flaw(request, reply);
    case Function::read_exception_status: break;
  }
  return std::nullopt;
}

bool could_answer(ByteView request, ByteView reply) {
  if (request.empty() || reply.empty()) return false;
  if (reply[0] == (request[0] | exception_flag)) return reply.size() == 2;
  return reply[0] == request[0] && (!is_well_formed(request) || !layout_flaw(request, reply));
}

std::optional<ExceptionCode> exception_in(ByteView reply) {
  if (reply.size() != 2 || (reply[0] & exception_flag) == 0) return std::nullopt;
  return ExceptionCode{reply[1]};
}

Values values_in(ByteView request, ByteView reply) {
  if (Function{request[0]} == Function::read_fifo)
    return unpack(Table::holding, reply.subspan(5), word_at(reply, 3));
  const Reach reach = reach_of(request);
  if (!reach.read.empty()) return unpack(reach.read[0].table, reply.subspan(2), reach.read[0].count);
  Bytes data;
  for (std::size_t offset = 2; offset < reply.size(); offset += 1U + reply[offset]) {
    append(data, reply.subspan(offset + 2, reply[offset] - 1U));
  }
  return unpack(Table::holding, data, static_cast<unsigned>(data.size() / 2));
}

IdentityReply identity_in(ByteView reply) {
  IdentityReply identity{reply[3], reply[4] != 0, reply[5], {}};
  for (std::size_t offset = identity_header_size; offset < reply.size(); offset += 2U + reply[offset + 1]) {
    identity.objects.push_back({reply[offset], slice(reply, offset + 2, reply[offset + 1])});
  }
  return identity;
}

}  // namespace mbconform
