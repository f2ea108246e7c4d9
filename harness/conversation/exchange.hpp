#pragma once

#include "harness/link/time.hpp"
#include "harness/modbus/framer.hpp"
#include "harness/result/result.hpp"

// What is sent to the device, and what came back.

namespace mbconform {

struct Piece {
  Bytes bytes;
  /// The silence after the piece before it.
  Duration gap{};
};

/// Any bytes, in any pieces, with any gaps.
struct Message {
  Message(Bytes whole)
      : pieces{{std::move(whole)}} {}  // NOLINT(google-explicit-constructor): a frame is a message
  explicit Message(std::vector<Piece> parts) : pieces(std::move(parts)) {}

  /// `frame`, cut before each of the `offsets`.
  static Message split(ByteView frame, const std::vector<std::size_t>& offsets, Duration gap);
  /// Starts at this moment instead of after the usual pause, even into a busy line.
  Message at(Instant moment) const;
  Bytes bytes() const;

  std::vector<Piece> pieces;
  std::optional<Instant> start;
  /// The size of the normal reply's PDU, for a function that the codec does not know.
  std::optional<std::size_t> reply_size;
  /// The bytes as they may be shown, if they hold a secret.
  Bytes shown;
};

/// When a piece was on the wire.
struct Transmitted {
  Window start;
  Window end;
};

/// A message, and what came back.
struct Exchange {
  Framing framing{};
  Bytes sent;
  /// As in the message.
  Bytes shown;
  std::optional<std::size_t> reply_size;
  /// The PDU within `sent`.
  Bytes request;
  std::vector<Transmitted> pieces;

  /// With any stray bytes.
  Bytes received;
  /// The PDU within `received`; empty if there is none.
  Bytes reply;
  std::optional<FormDefect> defect;
  /// When each character of the reply's frame ended on the wire.
  std::vector<Window> character_ends;
  /// From the end of the request to the start of the reply.
  Interval reply_time;
  /// How long a reply was waited for.
  Duration waited{};

  /// The peer closed the connection instead of answering.
  bool closed = false;
  /// `received` came after the wait was over, and does not count as an answer.
  bool late = false;
  /// Two different replies came that both fit, and one of them belongs to a request that had timed out.
  bool ambiguous = false;
  /// A 0x00 or 0xFF stood beside the reply, on a line that can produce one by itself.
  bool glitched = false;
  /// The host lost time, which widens the times of the pieces; `stalled` covers those of the reply too.
  bool sending_stalled = false;
  bool stalled = false;

  const Framer& framer() const { return framer_for(framing); }
  bool is_answered() const { return !received.empty() && !late; }
  std::optional<ExceptionCode> exception() const;
  /// A gateway says that it cannot reach the unit.
  bool is_from_gateway() const {
    return exception() == ExceptionCode::gateway_path || exception() == ExceptionCode::gateway_target;
  }
  /// Whether a normal reply came.
  bool is_served() const { return is_answered() && !reply.empty() && !exception(); }
  /// The items of a well-formed normal reply to a read.
  Values values() const;

  /// The request in words, without its password.
  std::string describe_sent() const;
  /// "exception 02, illegal data address", "no reply within 1 s"
  std::string describe_result() const;
  /// The lines "sent", then `expected`, then "received".
  Evidence evidence(const Evidence& expected = {}) const;
  /// `pdu` as the device would frame it in reply.
  Bytes framed_reply(ByteView pdu) const;
};

}  // namespace mbconform
