#pragma once

#include <optional>

#include "harness/modbus/bytes.hpp"
#include "harness/sim/faults/active_fault.hpp"

namespace mbconform::sim {

/// Address, function and CRC.
inline constexpr std::size_t min_frame_size = 4;
inline constexpr std::size_t max_frame_size = 256;

/// The characters between two silences.
struct Frame {
  Bytes bytes;
  Instant start;
  /// The end of the last character.
  Instant end;
  /// It had a damaged character, or too long a gap.
  bool is_spoiled = false;
  /// It began while the device was deaf.
  bool is_unheard = false;

  UnitId address() const { return UnitId{bytes[0]}; }
  /// Only for a frame of at least min_frame_size.
  ByteView pdu() const { return ByteView{bytes}.subspan(1, bytes.size() - 3); }
};

/// What is wrong with a frame. Faultless firmware drops them all alike, but each kind has its own bugs.
enum class Damage : std::uint8_t { stray_byte, runt, truncated, bad_crc, noise, overlong };

/// Nothing if the firmware takes the frame for intact.
std::optional<Damage> find_damage(const Frame& frame, UnitId unit, std::size_t longest, ActiveFault fault);

/// The request for `unit` that a fault digs out of a damaged frame, if it finds one.
std::optional<Bytes> salvage(const Frame& frame, UnitId unit, ActiveFault fault);

/// Whether the PDU has the length of a request, rather than of a reply.
bool looks_like_request(ByteView pdu);

}  // namespace mbconform::sim
