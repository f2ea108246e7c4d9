// Modbus Messaging on TCP/IP 3.1.3: a header with the transaction id, the length and the unit, then the PDU.

#include <fmt/core.h>

#include <algorithm>

#include "harness/modbus/framer.hpp"
#include "harness/modbus/replies.hpp"

namespace mbconform {
namespace {

/// The length field counts the bytes from here on, of which the first is the unit.
constexpr std::size_t length_end = 6;

std::optional<FormDefect> header_defect(ByteView sent, ByteView reply) {
  if (sent.size() >= 2 && word_at(reply, 0) != word_at(sent, 0)) {
    return FormDefect{FormRule::transaction_id,
                      fmt::format("the reply has transaction id 0x{:04X}, but the request had 0x{:04X}",
                                  word_at(reply, 0), word_at(sent, 0))};
  }
  const bool copied = sent.size() >= 4 && word_at(reply, 2) == word_at(sent, 2);
  if (word_at(reply, 2) != 0 && !copied) {
    return FormDefect{FormRule::protocol_id,
                      fmt::format("the reply has protocol id {}, not 0", word_at(reply, 2))};
  }
  if (reply.size() < mbap_header_size) return FormDefect{FormRule::length_field, "the length field is 0"};
  if (sent.size() >= mbap_header_size && reply[length_end] != sent[length_end]) {
    return FormDefect{FormRule::unit_id, fmt::format("the reply has unit id {}, but the request had {}",
                                                     reply[length_end], sent[length_end])};
  }
  return std::nullopt;
}

class MbapFramer final : public Framer {
 public:
  Framing framing() const override { return Framing::mbap; }
  std::string_view name() const override { return "mbap"; }
  bool needs_silence_between_frames() const override { return false; }
  bool has_transaction_ids() const override { return true; }
  bool has_broadcast_address() const override { return false; }
  std::size_t longest_frame() const override { return mbap_header_size + max_pdu_size; }
  FormRule stray_bytes_rule() const override { return FormRule::length_field; }

  Bytes encode(UnitId unit, ByteView pdu, TransactionId transaction) const override {
    return mbap_frame(transaction, unit, pdu);
  }

  RequestFrame split_request(ByteView frame) const override {
    if (frame.size() <= length_end) return {};
    return {UnitId{frame[length_end]}, slice(pdu_in(frame), 0)};
  }

  std::optional<TransactionId> transaction_in(ByteView frame) const override {
    return frame.size() >= 2 ? std::optional{TransactionId{word_at(frame, 0)}} : std::nullopt;
  }

  std::vector<ByteView> possible_requests(ByteView bytes, UnitId /*own*/) const override {
    std::vector<ByteView> requests;
    while (bytes.size() > mbap_header_size) {
      const std::size_t claimed = length_end + word_at(bytes, 4);
      const bool another_follows = claimed > mbap_header_size && claimed + mbap_header_size < bytes.size();
      requests.push_back(another_follows ? bytes.first(claimed) : bytes);
      bytes = bytes.subspan(requests.back().size());
    }
    return requests;
  }

  ByteSpan pdu_byte_span(std::size_t index) const override { return {mbap_header_size + index, 1}; }
  ByteSpan checksum_span(std::size_t frame_size) const override { return {frame_size, 0}; }

  std::vector<NamedField> fields(std::size_t frame_size) const override {
    return {{"transaction", 2}, {"protocol", 2}, {"length", 2},
            {"unit", 1},        {"function", 1}, {"data", frame_size - mbap_header_size - 1}};
  }

  bool has_wrong_checksum(ByteView /*frame*/) const override { return false; }

  bool is_intact(ByteView frame) const override {
    return frame.size() > mbap_header_size && word_at(frame, 4) == frame.size() - length_end;
  }

  ReplyFrame salvage_reply(ByteView /*sent*/, ByteView received) const override {
    const std::string text =
        received.size() < length_end
            ? fmt::format("the reply ends after {} bytes, within its header", received.size())
            : fmt::format("the length field is {}, but {} bytes follow it", word_at(received, 4),
                          received.size() - length_end);
    return {0, received.size(), slice(received, mbap_header_size), FormDefect{FormRule::length_field, text}};
  }

  bool resembles_reply(ByteView sent, ByteView received) const override {
    if (pdu_in(sent).empty() || pdu_in(received).empty()) return false;
    return (pdu_in(received)[0] | exception_flag) == (pdu_in(sent)[0] | exception_flag) ||
           starts_with(received, sent.first(4));
  }

  Resynchronisation resynchronisation(UnitId /*device*/) const override {
    return {.needs_new_connection = true};
  }

 private:
  static ByteView pdu_in(ByteView frame) { return frame.subspan(std::min(frame.size(), mbap_header_size)); }

  std::optional<ReplyFrame> find_whole_reply(ByteView sent, ByteView received,
                                             std::optional<std::size_t> /*vendor_size*/) const override {
    if (received.size() < length_end) return std::nullopt;
    const std::size_t size = length_end + word_at(received, 4);
    if (received.size() < size) return std::nullopt;
    // If the PDU is whole with the further bytes, then it is the length field that is too small.
    if (received.size() > size && announced_size(pdu_in(sent), pdu_in(received)) == pdu_in(received).size())
      return salvage_reply(sent, received);
    const ByteView frame = received.first(size);
    ReplyFrame reply{0, size, slice(frame, mbap_header_size), header_defect(sent, frame)};
    if (!reply.defect) reply.defect = pdu_defect(pdu_in(sent), reply.pdu);
    return reply;
  }
};

}  // namespace

Bytes mbap_frame(TransactionId transaction, UnitId unit, ByteView pdu) {
  Bytes frame;
  frame.reserve(mbap_header_size + pdu.size());
  append_word(frame, static_cast<std::uint16_t>(transaction));
  append_word(frame, 0);
  append_word(frame, pdu.size() + 1);
  frame.push_back(raw(unit));
  append(frame, pdu);
  return frame;
}

const Framer& mbap_framer() {
  static const MbapFramer framer;
  return framer;
}

}  // namespace mbconform
