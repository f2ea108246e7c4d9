#pragma once

#include <optional>

#include "harness/modbus/bytes.hpp"
#include "harness/modbus/types.hpp"

// How a PDU is wrapped for sending, whatever medium carries the bytes.
//
// Code never compares a Framing with a constant. It asks the Framer, or uses a switch without a default. So a
// new framing does not compile until each of these places has been decided for it.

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
  /// The first thing wrong with the frame. The caller decides what stray bytes around it mean.
  std::optional<FormDefect> defect;
};

/// Some bytes of a frame.
struct ByteSpan {
  std::size_t offset = 0;
  std::size_t size = 0;

  std::size_t end() const { return offset + size; }
};

struct NamedField {
  std::string_view name;
  std::size_t size = 0;
};

/// How to bring a receiver back to the start of a frame, once it may have lost its place.
struct Resynchronisation {
  /// Nothing marks the start of a frame, so only a new connection helps.
  bool needs_new_connection = false;
  /// Bytes that are no request, and complete any frame that the receiver still waits for.
  Bytes filler;
};

class Framer {
 public:
  virtual ~Framer() = default;

  virtual Framing framing() const = 0;
  /// As results.json has it.
  virtual std::string_view name() const = 0;
  /// Frames are separated by a silence of t3.5.
  virtual bool needs_silence_between_frames() const = 0;
  /// A reply names its request. Otherwise a late reply can be taken for that to the next request.
  virtual bool has_transaction_ids() const = 0;
  /// Unit 0 always means every device. Otherwise that depends on the server.
  virtual bool has_broadcast_address() const = 0;
  virtual std::size_t longest_frame() const = 0;

  /// A framing without transaction ids ignores `transaction`.
  virtual Bytes encode(UnitId unit, ByteView pdu, TransactionId transaction) const = 0;
  /// `pdu` as a device would frame it in reply to the frame that was `sent`.
  Bytes encode_reply(ByteView sent, ByteView pdu) const;

  virtual RequestFrame split_request(ByteView frame) const = 0;
  /// Nothing if the framing has none, or the bytes end before it.
  virtual std::optional<TransactionId> transaction_in(ByteView frame) const = 0;
  /// Each part of `bytes` that a right or a faulty receiver could take for a request. A unit above 247 counts
  /// only if it is `own`.
  virtual std::vector<ByteView> possible_requests(ByteView bytes, UnitId own) const = 0;

  /// Where the byte at `index` of the PDU lies in the frame.
  virtual ByteSpan pdu_byte_span(std::size_t index) const = 0;
  /// Where the checksum lies in a frame of this size. Empty if the framing has none.
  virtual ByteSpan checksum_span(std::size_t frame_size) const = 0;
  /// The fields of an intact frame, in order. The one named "data" follows the function code.
  virtual std::vector<NamedField> fields(std::size_t frame_size) const = 0;
  virtual bool has_wrong_checksum(ByteView frame) const = 0;
  /// Whether it has a unit and a function, and its checksum or length field is right.
  virtual bool is_intact(ByteView frame) const = 0;

  /// The first whole frame in `received`, checked against the frame that was `sent`. Nothing while more bytes
  /// may be on their way. `vendor_size` is the size of a normal reply's PDU where the specification does not
  /// give it.
  std::optional<ReplyFrame> find_reply(ByteView sent, ByteView received,
                                       std::optional<std::size_t> vendor_size = {}) const {
    return find_whole_reply(sent, received, vendor_size);
  }
  /// What to make of bytes in which find_reply found nothing, once no more are coming.
  virtual ReplyFrame salvage_reply(ByteView sent, ByteView received) const = 0;
  /// Whether damaged bytes still look like a reply, and not like another protocol or another baud rate.
  virtual bool resembles_reply(ByteView sent, ByteView received) const = 0;
  /// The rule that a device breaks if it sends bytes outside a reply.
  virtual FormRule stray_bytes_rule() const = 0;

  virtual Resynchronisation resynchronisation(UnitId device) const = 0;

 protected:
  /// What is wrong with the PDU of a reply, in any framing.
  static std::optional<FormDefect> pdu_defect(ByteView request, ByteView reply);

 private:
  virtual std::optional<ReplyFrame> find_whole_reply(ByteView sent, ByteView received,
                                                     std::optional<std::size_t> vendor_size) const = 0;
};

const Framer& rtu_framer();
const Framer& mbap_framer();
const Framer& framer_for(Framing framing);

}  // namespace mbconform
