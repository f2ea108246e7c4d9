#pragma once

#include <optional>
#include <utility>

#include "harness/modbus/bytes.hpp"
#include "harness/sim/faults/active_fault.hpp"

// A request as the parts of the simulated server see it, and the answer that they give.

namespace mbconform::sim {

enum class Addressing : std::uint8_t { unicast, broadcast };
enum class Access : std::uint8_t { read, write };

/// A request whose function is supported and whose length is the one that it implies.
struct Request {
  ByteView pdu;
  /// The device's fault, as this function sees it.
  ActiveFault fault;
  Addressing addressing = Addressing::unicast;

  Function function() const { return Function{pdu[0]}; }
  std::uint16_t word(std::size_t offset) const { return word_at(pdu, offset); }
  Bytes echo() const { return {pdu.begin(), pdu.end()}; }
};

/// The outcome of a check: the exception to send, or nothing if all is well.
using Refusal = std::optional<ExceptionCode>;

/// What a request comes to: a normal reply, a refusal or, with neither, silence.
struct Answer {
  Answer() = default;
  Answer(Bytes reply) : pdu(std::move(reply)) {}
  Answer(ExceptionCode code) : refusal(code) {}

  bool is_silent() const { return pdu.empty() && !refusal; }

  Bytes pdu;
  Refusal refusal;
};

inline Bytes exception_pdu(Function function, ExceptionCode code) {
  return {low_byte(raw(function) | exception_flag), raw(code)};
}

/// A reply of the commonest form: the function, a byte count and the data.
inline Bytes counted_reply(Function function, ByteView data) {
  return joined(Bytes{raw(function), low_byte(data.size())}, data);
}

constexpr std::uint16_t bytes_swapped(std::uint16_t word) {
  return low_word(low_byte(word) * 0x100U + high_byte(word));
}

}  // namespace mbconform::sim
