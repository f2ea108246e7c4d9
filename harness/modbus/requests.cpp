#include "harness/modbus/requests.hpp"

namespace mbconform {

Bytes pack(Table table, const Values& values) {
  Bytes data;
  for (std::size_t index = 0; index < values.size(); ++index) {
    if (!holds_bits(table)) {
      append_word(data, values[index]);
      continue;
    }
    if (index % 8 == 0) data.push_back(0);
    if (values[index] != 0) data.back() |= low_byte(1U << (index % 8));
  }
  return data;
}

Values unpack(Table table, ByteView data, unsigned count) {
  Values values;
  for (std::size_t index = 0; index < count; ++index) {
    values.push_back(holds_bits(table) ? low_word((unsigned{data[index / 8]} >> (index % 8)) & 1U)
                                       : word_at(data, index * 2));
  }
  return values;
}

namespace request {
namespace {

Bytes with_counted(Bytes pdu, ByteView data) {
  pdu.push_back(low_byte(data.size()));
  append(pdu, data);
  return pdu;
}

void append_group(Bytes& data, RecordSpan group) {
  data.push_back(record_reference_type);
  append_word(data, group.file);
  append_word(data, group.first);
  append_word(data, group.count);
}

}  // namespace

Bytes bare(Function function) {
  return {raw(function)};
}

Bytes words(Function function, std::initializer_list<std::size_t> fields) {
  Bytes pdu = bare(function);
  for (const std::size_t field : fields) append_word(pdu, field);
  return pdu;
}

Bytes read(Span span) {
  return words(read_function(span.table), {span.first.value, span.count});
}

Bytes write_single(Table table, WireAddress address, std::uint16_t value) {
  if (holds_bits(table)) return words(Function::write_coil, {address.value, value != 0 ? coil_on : 0U});
  return words(Function::write_register, {address.value, value});
}

Bytes write_multiple(Span span, ByteView data) {
  const Function function = holds_bits(span.table) ? Function::write_coils : Function::write_registers;
  return with_counted(words(function, {span.first.value, span.count}), data);
}

Bytes mask_write(WireAddress address, std::uint16_t and_mask, std::uint16_t or_mask) {
  return words(Function::mask_write_register, {address.value, and_mask, or_mask});
}

Bytes read_write(Span read, Span written, ByteView data) {
  return with_counted(words(Function::read_write_registers,
                            {read.first.value, read.count, written.first.value, written.count}),
                      data);
}

Bytes write(Function function, Span span, const Values& values) {
  switch (function) {
    case Function::write_coil:
    case Function::write_register: return write_single(span.table, span.first, values.at(0));
    case Function::mask_write_register: return mask_write(span.first, 0, values.at(0));
    case Function::read_write_registers: return read_write(span.part(0, 1), span, pack(span.table, values));
    default: return write_multiple(span, pack(span.table, values));
  }
}

Bytes diagnostic(Diagnostic sub_function, std::uint16_t data) {
  return words(Function::diagnostics, {raw(sub_function), data});
}

Bytes read_records(const std::vector<RecordSpan>& groups) {
  Bytes data;
  for (const RecordSpan& group : groups) append_group(data, group);
  return with_counted(bare(Function::read_file_record), data);
}

Bytes write_records(const std::vector<RecordWrite>& groups) {
  Bytes data;
  for (const RecordWrite& group : groups) {
    append_group(data, {group.file, group.first, static_cast<unsigned>(group.values.size())});
    append(data, pack(Table::holding, group.values));
  }
  return with_counted(bare(Function::write_file_record), data);
}

Bytes read_fifo(WireAddress pointer) {
  return words(Function::read_fifo, {pointer.value});
}

Bytes identify(IdentityAccess access, std::uint8_t object) {
  return {raw(Function::encapsulated), mei_device_identification, static_cast<std::uint8_t>(access), object};
}

}  // namespace request
}  // namespace mbconform
