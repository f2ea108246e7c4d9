#pragma once

#include <optional>

#include "harness/modbus/bytes.hpp"
#include "harness/modbus/types.hpp"

namespace mbconform {

inline constexpr std::size_t mbap_header_size = 7;
inline constexpr std::size_t max_rtu_frame_size = 256;

enum class TransactionId : std::uint16_t {};

Bytes rtu_frame(UnitId unit, ByteView pdu);
Bytes mbap_frame(TransactionId transaction, UnitId unit, ByteView pdu);

/// The parts of a request frame, taken by position and without a check. Missing parts are empty.
struct RequestFrame {
  std::optional<UnitId> unit;
  Bytes pdu;
};

RequestFrame split_request(Framing framing, ByteView frame);

enum class FormRule : std::uint8_t {
  stray_bytes,
  crc,
  address,
  transaction_id,
  protocol_id,
  length_field,
  unit_id,
  pdu_size,
  function_code,
  exception_layout,
  reply_layout,
};

struct FormDefect {
  FormRule rule{};
  std::string text;
};

/// A reply as found in received bytes.
struct ReplyFrame {
  /// Where the frame lies. Other bytes are strays.
  std::size_t offset = 0;
  std::size_t size = 0;
  /// Empty if the bytes hold no frame.
  Bytes pdu;
  /// The first thing wrong with the frame. Strays around it are for the caller to weigh.
  std::optional<FormDefect> defect;
};

/// The first frame in `received` that is whole by its own length field or fields (and, for RTU, has a good
/// CRC there), checked against the frame that was `sent`. Nothing while more bytes may be on their way.
/// `vendor_size` is the size of a normal reply's PDU where the specification does not give it.
std::optional<ReplyFrame> find_reply(Framing framing, ByteView sent, ByteView received,
                                     std::optional<std::size_t> vendor_size = {});

/// What to make of bytes in which find_reply found nothing, once no more are coming.
ReplyFrame salvage_reply(Framing framing, ByteView sent, ByteView received);

/// Whether damaged bytes still look like a device's attempt at a reply, as opposed to another protocol
/// or another baud rate.
bool resembles_reply(Framing framing, ByteView sent, ByteView received);

}  // namespace mbconform
