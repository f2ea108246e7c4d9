#include "harness/modbus/reach.hpp"

#include <algorithm>

#include "harness/modbus/requests.hpp"

namespace mbconform {
namespace {

constexpr std::size_t group_header_size = 7;

/// Missing bytes count as 0xFF: firmware would take them from the CRC or from an earlier request.
unsigned field(ByteView pdu, std::size_t offset) {
  const auto byte = [&](std::size_t index) { return index < pdu.size() ? unsigned{pdu[index]} : 0xFFU; };
  return byte(offset) << 8U | byte(offset + 1);
}

Span span_at(Table table, ByteView pdu, std::size_t offset) {
  return {table, WireAddress{field(pdu, offset)}, std::max(field(pdu, offset + 2), 1U)};
}

Span written_span_at(Table table, ByteView pdu, std::size_t offset) {
  Span span = span_at(table, pdu, offset);
  if (is_well_formed(pdu)) return span;
  const std::size_t count_offset = offset + 4;
  const auto carried = static_cast<unsigned>(slice(pdu, count_offset + 1).size());
  const unsigned bytes = std::max(field(pdu, count_offset) >> 8U, carried);
  span.count = std::max(span.count, holds_bits(table) ? bytes * 8 : (bytes + 1) / 2);
  return span;
}

std::vector<RecordSpan> record_groups(ByteView pdu, bool carry_data) {
  std::vector<RecordSpan> groups;
  for (std::size_t offset = 2; offset + 5 <= pdu.size(); offset += group_header_size) {
    const unsigned count = field(pdu, offset + 5);
    groups.push_back({low_word(field(pdu, offset + 1)), low_word(field(pdu, offset + 3)), count});
    if (carry_data) offset += count * 2;
  }
  return groups;
}

bool is_well_formed_write(Table table, ByteView pdu, std::size_t offset, unsigned limit) {
  const unsigned quantity = field(pdu, offset + 2);
  const unsigned size = packed_size(table, quantity);
  return quantity >= 1 && quantity <= limit && pdu.size() == offset + 5 + size && pdu[offset + 4] == size;
}

bool is_well_formed_record_access(ByteView pdu, bool carry_data) {
  std::size_t size = 0;
  for (const RecordSpan& group : record_groups(pdu, carry_data))
    size += group_header_size + (carry_data ? group.count * 2 : 0);
  return size > 0 && pdu.size() == size + 2 && pdu[1] == size;
}

}  // namespace

Reach reach_of(ByteView request) {
  if (request.empty()) return {};
  const WireAddress address{field(request, 1)};
  switch (Function{request[0]}) {
    case Function::read_coils: return {.read = {span_at(Table::coils, request, 1)}};
    case Function::read_discrete_inputs: return {.read = {span_at(Table::discrete, request, 1)}};
    case Function::read_holding_registers: return {.read = {span_at(Table::holding, request, 1)}};
    case Function::read_input_registers: return {.read = {span_at(Table::input, request, 1)}};
    case Function::read_fifo: return {.read = {{Table::holding, address, 1}}};
    case Function::write_coil: return {.written = {{Table::coils, address, 1}}};
    case Function::write_register:
    case Function::mask_write_register: return {.written = {{Table::holding, address, 1}}};
    case Function::write_coils: return {.written = {written_span_at(Table::coils, request, 1)}};
    case Function::write_registers: return {.written = {written_span_at(Table::holding, request, 1)}};
    case Function::read_write_registers:
      return {.read = {span_at(Table::holding, request, 1)},
              .written = {written_span_at(Table::holding, request, 5)}};
    case Function::read_file_record: return {.records_read = record_groups(request, false)};
    case Function::write_file_record: return {.records_written = record_groups(request, true)};
    default: return {};
  }
}

bool is_well_formed(ByteView request) {
  if (request.empty()) return false;
  const unsigned second_field = field(request, 3);
  const auto reads_up_to = [&](unsigned limit) { return second_field >= 1 && second_field <= limit; };
  switch (Function{request[0]}) {
    case Function::read_coils:
    case Function::read_discrete_inputs: return request.size() == 5 && reads_up_to(2000);
    case Function::read_holding_registers:
    case Function::read_input_registers: return request.size() == 5 && reads_up_to(125);
    case Function::write_coil: return request.size() == 5 && (second_field == 0 || second_field == coil_on);
    case Function::write_register: return request.size() == 5;
    case Function::read_exception_status:
    case Function::get_event_counter:
    case Function::get_event_log:
    case Function::report_server_id: return request.size() == 1;
    case Function::diagnostics: return request.size() == 5 || (request.size() > 5 && field(request, 1) == 0);
    case Function::write_coils: return is_well_formed_write(Table::coils, request, 1, 1968);
    case Function::write_registers: return is_well_formed_write(Table::holding, request, 1, 123);
    case Function::read_file_record: return is_well_formed_record_access(request, false);
    case Function::write_file_record: return is_well_formed_record_access(request, true);
    case Function::mask_write_register: return request.size() == 7;
    case Function::read_write_registers:
      return reads_up_to(125) && is_well_formed_write(Table::holding, request, 5, 121);
    case Function::read_fifo: return request.size() == 3;
    case Function::encapsulated:
      return request.size() == 4 && request[1] == mei_device_identification && request[2] >= 1 &&
             request[2] <= 4;
  }
  return false;
}

}  // namespace mbconform
