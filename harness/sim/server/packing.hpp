#pragma once

#include "harness/modbus/bytes.hpp"
#include "harness/modbus/types.hpp"

// Packs and unpacks bits and registers as a PDU carries them.

namespace mbconform::sim {

enum class BitOrder : std::uint8_t { lowest_first, highest_first };

Bytes pack_registers(const Values& registers);
Values unpack_registers(ByteView bytes);
/// Spare bits are zero.
Bytes pack_bits(const Values& bits, BitOrder order);
/// Spare bits are included.
Values unpack_bits(ByteView bytes, BitOrder order);

}  // namespace mbconform::sim
