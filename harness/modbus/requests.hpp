#pragma once

#include "harness/modbus/bytes.hpp"
#include "harness/modbus/types.hpp"

// Builders of request PDUs. They check nothing: a tester must be able to ask for the impossible.

namespace mbconform {

/// Bits packed from the lowest bit of the first byte, or big-endian registers.
Bytes pack(Table table, const Values& values);
/// The reverse of pack. `data` must hold `count` items.
Values unpack(Table table, ByteView data, unsigned count);
/// The bytes that `count` items take.
constexpr unsigned packed_size(Table table, unsigned count) {
  return holds_bits(table) ? (count + 7) / 8 : count * 2;
}

struct RecordWrite {
  std::uint16_t file = 1;
  std::uint16_t first = 0;
  Values values;
};

inline constexpr std::uint8_t record_reference_type = 6;
inline constexpr std::uint16_t coil_on = 0xFF00;

enum class IdentityAccess : std::uint8_t { basic = 1, regular = 2, extended = 3, individual = 4 };

namespace request {

/// A function code and nothing else.
Bytes bare(Function function);
/// A function code followed by big-endian words.
Bytes words(Function function, std::initializer_list<std::size_t> fields);

Bytes read(Span span);
/// Function 05 or 06. A coil's value is 0 or 1.
Bytes write_single(Table table, WireAddress address, std::uint16_t value);
/// Function 15 or 16. The quantity is the span's and the byte count the data's, whether or not they agree.
Bytes write_multiple(Span span, ByteView data);
Bytes mask_write(WireAddress address, std::uint16_t and_mask, std::uint16_t or_mask);
/// Function 23, with quantity and byte count as in write_multiple.
Bytes read_write(Span read, Span written, ByteView data);
/// Stores `values` with any of the functions 05, 06, 15, 16, 22 and 23; 23 reads the first item back.
Bytes write(Function function, Span span, const Values& values);

Bytes diagnostic(Diagnostic sub_function, std::uint16_t data = 0);
Bytes read_records(const std::vector<RecordSpan>& groups);
Bytes write_records(const std::vector<RecordWrite>& groups);
Bytes read_fifo(WireAddress pointer);
Bytes identify(IdentityAccess access, std::uint8_t object = 0);

}  // namespace request
}  // namespace mbconform
