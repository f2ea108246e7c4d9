#include "harness/sim/server/request_shape.hpp"

#include <algorithm>

namespace mbconform::sim {

Table table_of(Function function) {
  switch (function) {
    case Function::read_coils:
    case Function::write_coil:
    case Function::write_coils: return Table::coils;
    case Function::read_discrete_inputs: return Table::discrete;
    case Function::read_input_registers: return Table::input;
    default: return Table::holding;
  }
}

unsigned read_limit(const QuantityLimits& limits, Function function) {
  return holds_bits(table_of(function)) ? limits.read_bits : limits.read_registers;
}

unsigned write_limit(const QuantityLimits& limits, Function function) {
  if (function == Function::read_write_registers) return std::min(limits.write_registers, 121U);
  return holds_bits(table_of(function)) ? limits.write_bits : limits.write_registers;
}

std::size_t packed_size(Table table, unsigned count) {
  return holds_bits(table) ? (count + 7) / 8 : count * 2;
}

std::optional<std::size_t> byte_count_offset(Function function) {
  switch (function) {
    case Function::read_file_record:
    case Function::write_file_record: return 1;
    case Function::write_coils:
    case Function::write_registers: return 5;
    case Function::read_write_registers: return 9;
    default: return {};
  }
}

std::optional<std::size_t> implied_length(ByteView pdu) {
  const Function function{pdu[0]};
  if (const auto offset = byte_count_offset(function)) {
    return *offset + 1 + (*offset < pdu.size() ? pdu[*offset] : 0U);
  }
  switch (function) {
    case Function::read_exception_status:
    case Function::get_event_counter:
    case Function::get_event_log:
    case Function::report_server_id: return 1;
    case Function::read_fifo: return 3;
    case Function::encapsulated: return 4;
    case Function::read_coils:
    case Function::read_discrete_inputs:
    case Function::read_holding_registers:
    case Function::read_input_registers:
    case Function::write_coil:
    case Function::write_register: return 5;
    case Function::mask_write_register: return 7;
    case Function::diagnostics:
      if (pdu.size() >= 3 && Diagnostic{word_at(pdu, 1)} == Diagnostic::return_query_data) return {};
      return 5;
    default: return {};
  }
}

}  // namespace mbconform::sim
