#pragma once

#include <optional>

#include "harness/link/serial_frame.hpp"
#include "harness/sim/faults/active_fault.hpp"

// How simulated firmware decides whether a received RTU frame is intact.

namespace mbconform::sim {

/// Address, function and CRC.
inline constexpr std::size_t min_frame_size = 4;
inline constexpr std::size_t max_frame_size = 256;

/// What is wrong with a frame. Faultless firmware drops them all alike, but each kind has its own bugs.
enum class Damage : std::uint8_t { stray_byte, runt, truncated, bad_crc, noise, overlong };

/// Whether the frame is right in every way, and shorter than `longest`. No fault finds damage in such a
/// frame.
inline bool is_flawless(const SerialFrame& frame, std::size_t longest) {
  const ByteView bytes = frame.bytes();
  return bytes.size() >= min_frame_size && bytes.size() < longest && !frame.is_spoiled() &&
         bytes[bytes.size() - 2] == low_byte(frame.expected_crc()) &&
         bytes.back() == high_byte(frame.expected_crc());
}

/// Nothing if the firmware takes the frame for intact.
std::optional<Damage> find_damage(const SerialFrame& frame, UnitId unit, std::size_t longest,
                                  ActiveFault fault);

/// The request for `unit` that a fault digs out of a damaged frame, if it finds one.
std::optional<Bytes> salvage(const SerialFrame& frame, UnitId unit, ActiveFault fault);

/// Whether the PDU has the length of a request, rather than of a reply.
bool looks_like_request(ByteView pdu);

}  // namespace mbconform::sim
