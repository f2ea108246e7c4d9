#pragma once

#include "harness/modbus/bytes.hpp"
#include "harness/sim/faults/active_fault.hpp"

// Splits the bytes of a simulated device's TCP connection into requests.

namespace mbconform::sim {

inline constexpr std::size_t mbap_header_size = 7;

struct MbapHeader {
  std::uint16_t transaction = 0;
  std::uint16_t protocol = 0;
  /// Of the unit id and the PDU.
  std::uint16_t length = 0;
  UnitId unit{};
};

/// What a connection's receive buffer starts with.
struct Adu {
  enum class State : std::uint8_t { incomplete, complete, impossible_length };

  State state = State::incomplete;
  MbapHeader header;
  /// With an impossible length, whatever has come after the header.
  Bytes pdu;
};

/// Removes a complete ADU from the buffer. After an impossible length no boundary can be found again,
/// so that empties it.
Adu take_adu(Bytes& buffer, ActiveFault fault);

Bytes reply_adu(MbapHeader request, ByteView pdu, ActiveFault fault);

}  // namespace mbconform::sim
