// Modbus over Serial Line 2.5.1: the unit, the PDU and a CRC.

#include <fmt/core.h>

#include <algorithm>

#include "harness/modbus/crc.hpp"
#include "harness/modbus/framer.hpp"
#include "harness/modbus/replies.hpp"

namespace mbconform {
namespace {

constexpr std::size_t crc_size = 2;
constexpr std::size_t rtu_overhead = 1 + crc_size;

class RtuFramer final : public Framer {
 public:
  Framing framing() const override { return Framing::rtu; }
  std::string_view name() const override { return "rtu"; }
  bool needs_silence_between_frames() const override { return true; }
  bool has_transaction_ids() const override { return false; }
  bool has_broadcast_address() const override { return true; }
  std::size_t longest_frame() const override { return max_rtu_frame_size; }
  FormRule stray_bytes_rule() const override { return FormRule::stray_bytes; }

  Bytes encode(UnitId unit, ByteView pdu, TransactionId /*transaction*/) const override {
    return rtu_frame(unit, pdu);
  }

  RequestFrame split_request(ByteView frame) const override {
    if (frame.empty()) return {};
    return {UnitId{frame[0]}, slice(pdu_in(frame), 0)};
  }

  std::optional<TransactionId> transaction_in(ByteView /*frame*/) const override { return std::nullopt; }

  std::vector<ByteView> possible_requests(ByteView bytes, UnitId own) const override {
    std::vector<ByteView> requests{bytes};
    if (has_valid_crc(bytes)) return requests;
    // Some receivers search for a good CRC, at any place.
    for (std::size_t offset = 1; offset < bytes.size(); ++offset) {
      if (UnitId{bytes[offset]} > UnitId::last_unicast && UnitId{bytes[offset]} != own) continue;
      for (std::size_t size = rtu_overhead + 1; offset + size <= bytes.size(); ++size) {
        if (!has_valid_crc(bytes.subspan(offset, size))) continue;
        requests.push_back(bytes.subspan(offset, size));
        break;
      }
    }
    return requests;
  }

  ByteSpan pdu_byte_span(std::size_t index) const override { return {1 + index, 1}; }

  ByteSpan checksum_span(std::size_t frame_size) const override {
    const std::size_t size = std::min(frame_size, crc_size);
    return {frame_size - size, size};
  }

  std::vector<NamedField> fields(std::size_t frame_size) const override {
    return {{"unit", 1}, {"function", 1}, {"data", frame_size - rtu_overhead - 1}, {"CRC", crc_size}};
  }

  bool has_wrong_checksum(ByteView frame) const override { return !has_valid_crc(frame); }
  bool is_intact(ByteView frame) const override {
    return frame.size() > rtu_overhead && has_valid_crc(frame);
  }

  ReplyFrame salvage_reply(ByteView sent, ByteView received) const override {
    if (has_valid_crc(received)) return inspect(sent, received, 0, received.size());
    std::string text =
        fmt::format("the {} bytes received are not a frame with a correct CRC", received.size());
    const auto pdu_size = announced_size(pdu_in(sent), slice(received, 1));
    if (pdu_size && resembles_reply(sent, slice(received, 0, 2))) {
      if (received.size() < *pdu_size + rtu_overhead) {
        text = fmt::format("the reply ends after {} of {} bytes", received.size(), *pdu_size + rtu_overhead);
      } else {
        const Bytes right = with_crc(received.first(1 + *pdu_size));
        text =
            fmt::format("the CRC is {}, but should be {}", to_hex(slice(received, 1 + *pdu_size, crc_size)),
                        to_hex(slice(right, 1 + *pdu_size)));
      }
    }
    return {0, received.size(), {}, FormDefect{FormRule::crc, text}};
  }

  bool resembles_reply(ByteView sent, ByteView received) const override {
    if (pdu_in(sent).empty()) return false;
    const auto is_header = [&](std::uint8_t unit, std::uint8_t function) {
      return starts_reply(sent, unit, function);
    };
    return std::ranges::adjacent_find(received, is_header) != received.end() || has_valid_crc(received) ||
           has_valid_crc(joined(sent.first(1), received));
  }

  Resynchronisation resynchronisation(UnitId device) const override {
    // A receiver that counts bytes may still be waiting for the rest of a long frame.
    return {.filler = Bytes(max_pdu_size, device == UnitId::direct ? 0xFE : 0xFF)};
  }

 private:
  /// Without a copy, as it is needed for each byte that arrives.
  static ByteView pdu_in(ByteView frame) {
    if (frame.size() <= 1) return {};
    return frame.subspan(1, frame.size() - (frame.size() > rtu_overhead ? rtu_overhead : 1));
  }

  static bool starts_reply(ByteView sent, std::uint8_t unit, std::uint8_t function) {
    return sent.size() >= 2 && unit == sent[0] && (function | exception_flag) == (sent[1] | exception_flag);
  }

  static ReplyFrame inspect(ByteView sent, ByteView received, std::size_t offset, std::size_t size) {
    ReplyFrame reply{offset, size, slice(received, offset + 1, size - rtu_overhead), {}};
    if (!sent.empty() && received[offset] != sent[0]) {
      reply.defect = {FormRule::address, fmt::format("the reply has address {}, but the request had {}",
                                                     received[offset], sent[0])};
    } else {
      reply.defect = pdu_defect(pdu_in(sent), reply.pdu);
    }
    return reply;
  }

  std::optional<ReplyFrame> find_whole_reply(ByteView sent, ByteView received,
                                             std::optional<std::size_t> vendor_size) const override {
    const ByteView request = pdu_in(sent);
    for (std::size_t offset = 0; offset + 2 < received.size(); ++offset) {
      const bool is_ours = starts_reply(sent, received[offset], received[offset + 1]);
      if (offset > 0 && !is_ours) continue;
      std::optional<std::size_t> pdu_size = announced_size(request, received.subspan(offset + 1));
      if (!pdu_size) pdu_size = vendor_size;
      if (!pdu_size) continue;
      const std::size_t size = *pdu_size + rtu_overhead;
      if (offset + size <= received.size()) {
        if (has_valid_crc(received.subspan(offset, size))) return inspect(sent, received, offset, size);
      } else if (is_ours) {
        break;  // Still arriving. Its data may look like a frame, so nothing within it counts.
      }
    }
    return std::nullopt;
  }
};

}  // namespace

Bytes rtu_frame(UnitId unit, ByteView pdu) {
  Bytes frame;
  frame.reserve(pdu.size() + rtu_overhead);
  frame.push_back(raw(unit));
  append(frame, pdu);
  const std::uint16_t crc = crc16(frame);
  frame.push_back(low_byte(crc));
  frame.push_back(high_byte(crc));
  return frame;
}

const Framer& rtu_framer() {
  static const RtuFramer framer;
  return framer;
}

}  // namespace mbconform
