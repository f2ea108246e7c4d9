#pragma once

#include <optional>

#include "harness/modbus/bytes.hpp"
#include "harness/profile/profile.hpp"

// The table, the limits and the length that the function code of a request implies.

namespace mbconform::sim {

inline constexpr unsigned max_file_records = 10000;
inline constexpr unsigned max_fifo_entries = 31;
/// Reference type, file, first record and length: what each group of functions 20 and 21 starts with.
inline constexpr std::size_t record_group_header = 7;

/// The table that a function of bits or registers works on.
Table table_of(Function function);
unsigned read_limit(const QuantityLimits& limits, Function function);
unsigned write_limit(const QuantityLimits& limits, Function function);
/// The bytes that this many items take in a PDU.
std::size_t packed_size(Table table, unsigned count);

/// Where the request has its byte count, if it has one.
std::optional<std::size_t> byte_count_offset(Function function);
/// The length that a request must have, judged by its first bytes (at least one): a lower bound until
/// its byte count is among them. Nothing for an unknown function and for query data, which have any length.
std::optional<std::size_t> implied_length(ByteView pdu);

}  // namespace mbconform::sim
