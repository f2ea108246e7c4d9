#pragma once

#include "harness/modbus/bytes.hpp"

// The checksum of an RTU frame.

namespace mbconform {

/// The CRC-16 of Serial Line 2.5.1.2.
std::uint16_t crc16(ByteView bytes);
/// `bytes` followed by their CRC, low byte first.
Bytes with_crc(ByteView bytes);
/// Whether the last two bytes are the CRC of at least one byte before them.
bool has_valid_crc(ByteView frame);

}  // namespace mbconform
