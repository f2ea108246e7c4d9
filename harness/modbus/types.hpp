#pragma once

#include <compare>
#include <cstdint>
#include <string_view>
#include <vector>

// The basic types of Modbus: units, functions, exceptions, tables and addresses.

namespace mbconform {

enum class Framing : std::uint8_t { rtu, mbap };

enum class UnitId : std::uint8_t { broadcast = 0, last_unicast = 247, direct = 0xFF };

/// Any byte is a value of this type; the public functions have names.
enum class Function : std::uint8_t {
  read_coils = 1,
  read_discrete_inputs = 2,
  read_holding_registers = 3,
  read_input_registers = 4,
  write_coil = 5,
  write_register = 6,
  read_exception_status = 7,
  diagnostics = 8,
  get_event_counter = 11,
  get_event_log = 12,
  write_coils = 15,
  write_registers = 16,
  report_server_id = 17,
  read_file_record = 20,
  write_file_record = 21,
  mask_write_register = 22,
  read_write_registers = 23,
  read_fifo = 24,
  encapsulated = 43,
};

/// The sub-functions of function 08.
enum class Diagnostic : std::uint16_t {
  return_query_data = 0x00,
  restart_communications = 0x01,
  diagnostic_register = 0x02,
  change_ascii_delimiter = 0x03,
  force_listen_only = 0x04,
  clear_counters = 0x0A,
  bus_message_count = 0x0B,
  bus_error_count = 0x0C,
  exception_count = 0x0D,
  server_message_count = 0x0E,
  no_response_count = 0x0F,
  nak_count = 0x10,
  busy_count = 0x11,
  overrun_count = 0x12,
  clear_overrun = 0x14,
};

enum class ExceptionCode : std::uint8_t {
  illegal_function = 0x01,
  illegal_address = 0x02,
  illegal_value = 0x03,
  device_failure = 0x04,
  acknowledge = 0x05,
  busy = 0x06,
  negative_acknowledge = 0x07,
  memory_parity = 0x08,
  gateway_path = 0x0A,
  gateway_target = 0x0B,
};

enum class Table : std::uint8_t { coils, discrete, holding, input };

constexpr std::uint8_t raw(UnitId unit) {
  return static_cast<std::uint8_t>(unit);
}
constexpr std::uint8_t raw(Function function) {
  return static_cast<std::uint8_t>(function);
}
constexpr std::uint16_t raw(Diagnostic sub_function) {
  return static_cast<std::uint16_t>(sub_function);
}
constexpr std::uint8_t raw(ExceptionCode code) {
  return static_cast<std::uint8_t>(code);
}

inline constexpr std::uint8_t exception_flag = 0x80;
inline constexpr std::uint8_t mei_device_identification = 0x0E;
inline constexpr unsigned max_pdu_size = 253;
inline constexpr unsigned address_space = 0x10000;

/// An address as it is sent, counted from 0. Arithmetic wraps at 0xFFFF, as faulty firmware does.
struct WireAddress {
  std::uint16_t value = 0;

  constexpr WireAddress() = default;
  constexpr explicit WireAddress(unsigned address) : value(static_cast<std::uint16_t>(address & 0xFFFFU)) {}
  constexpr WireAddress operator+(unsigned offset) const { return WireAddress{value + offset}; }
  constexpr WireAddress operator-(unsigned offset) const { return WireAddress{value - offset}; }
  constexpr auto operator<=>(const WireAddress&) const = default;
};

/// Consecutive items of one table. It may reach past 0xFFFF.
struct Span {
  Table table = Table::holding;
  WireAddress first;
  unsigned count = 1;

  constexpr unsigned end() const { return first.value + count; }
  constexpr WireAddress last() const { return first + (count - 1); }
  constexpr Span part(unsigned offset, unsigned length) const { return {table, first + offset, length}; }
  constexpr bool overlaps(Span other) const {
    return table == other.table && first.value < other.end() && other.first.value < end();
  }
  constexpr auto operator<=>(const Span&) const = default;
};

/// Consecutive records of one file (functions 20 and 21).
struct RecordSpan {
  std::uint16_t file = 1;
  std::uint16_t first = 0;
  unsigned count = 1;
};

/// Registers, or bits as 0 and 1.
using Values = std::vector<std::uint16_t>;

constexpr bool holds_bits(Table table) {
  return table == Table::coils || table == Table::discrete;
}

constexpr Function read_function(Table table) {
  return static_cast<Function>(static_cast<unsigned>(table) + 1);
}

constexpr std::string_view name_of(Table table) {
  switch (table) {
    case Table::coils: return "coils";
    case Table::discrete: return "discrete";
    case Table::holding: return "holding";
    case Table::input: return "input";
  }
  return {};
}

inline constexpr Table all_tables[] = {Table::coils, Table::discrete, Table::holding, Table::input};

}  // namespace mbconform
