#include "harness/modbus/frames.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "harness/modbus/crc.hpp"
#include "harness/modbus/reach.hpp"
#include "harness/modbus/replies.hpp"

namespace mbconform {
namespace {

using Defect = std::optional<FormDefect>;

constexpr std::size_t rtu_overhead = 3;
constexpr std::size_t mbap_length_end = 6;

/// Without a copy, as it is needed for each byte that arrives.
ByteView request_pdu(Framing framing, ByteView frame) {
  const std::size_t start = framing == Framing::rtu ? 1 : mbap_header_size;
  if (frame.size() <= start) return {};
  const bool has_crc = framing == Framing::rtu && frame.size() > rtu_overhead;
  return frame.subspan(start, frame.size() - (has_crc ? rtu_overhead : start));
}

Defect pdu_defect(ByteView request, ByteView reply) {
  if (reply.empty()) return FormDefect{FormRule::function_code, "the reply has no function code"};
  if (reply.size() > max_pdu_size)
    return FormDefect{FormRule::pdu_size,
                      fmt::format("the PDU has {} bytes, over the limit of 253", reply.size())};
  const bool is_exception = (reply[0] & exception_flag) != 0;
  if (!request.empty() && reply[0] != (is_exception ? request[0] | exception_flag : request[0])) {
    return FormDefect{
        FormRule::function_code,
        fmt::format("the reply has function code {:02X}, the request {:02X}", reply[0], request[0])};
  }
  if (is_exception) {
    if (reply.size() == 2) return std::nullopt;
    return FormDefect{
        FormRule::exception_layout,
        fmt::format("an exception has one byte after the function code, this one has {}", reply.size() - 1)};
  }
  if (!is_well_formed(request)) return std::nullopt;
  if (auto flaw = layout_flaw(request, reply)) return FormDefect{FormRule::reply_layout, std::move(*flaw)};
  return std::nullopt;
}

ReplyFrame inspect_rtu(ByteView sent, ByteView received, std::size_t offset, std::size_t size) {
  ReplyFrame reply{offset, size, slice(received, offset + 1, size - rtu_overhead), {}};
  if (!sent.empty() && received[offset] != sent[0]) {
    reply.defect = {FormRule::address,
                    fmt::format("the reply has address {}, the request {}", received[offset], sent[0])};
  } else {
    reply.defect = pdu_defect(request_pdu(Framing::rtu, sent), reply.pdu);
  }
  return reply;
}

std::optional<ReplyFrame> find_rtu_reply(ByteView sent, ByteView received,
                                         std::optional<std::size_t> vendor_size) {
  const ByteView request = request_pdu(Framing::rtu, sent);
  for (std::size_t offset = 0; offset + 2 < received.size(); ++offset) {
    const bool is_ours = sent.size() >= 2 && received[offset] == sent[0] &&
                         (received[offset + 1] | exception_flag) == (sent[1] | exception_flag);
    if (offset > 0 && !is_ours) continue;
    std::optional<std::size_t> pdu_size = announced_size(request, received.subspan(offset + 1));
    if (!pdu_size) pdu_size = vendor_size;
    if (!pdu_size) continue;
    const std::size_t size = *pdu_size + rtu_overhead;
    if (offset + size <= received.size()) {
      if (has_valid_crc(received.subspan(offset, size))) return inspect_rtu(sent, received, offset, size);
    } else if (is_ours) {
      break;  // Still arriving. Its data may look like a frame, so nothing within it counts.
    }
  }
  return std::nullopt;
}

ReplyFrame salvage_rtu_reply(ByteView sent, ByteView received) {
  if (has_valid_crc(received)) return inspect_rtu(sent, received, 0, received.size());
  std::string text = fmt::format("the {} bytes received are no frame with a good CRC", received.size());
  const auto pdu_size = announced_size(request_pdu(Framing::rtu, sent), slice(received, 1));
  if (pdu_size && resembles_reply(Framing::rtu, sent, slice(received, 0, 2))) {
    if (received.size() < *pdu_size + rtu_overhead) {
      text =
          fmt::format("the reply breaks off after {} of {} bytes", received.size(), *pdu_size + rtu_overhead);
    } else {
      const Bytes right = with_crc(received.first(1 + *pdu_size));
      text = fmt::format("the CRC is {}, but should be {}", to_hex(slice(received, 1 + *pdu_size, 2)),
                         to_hex(slice(right, 1 + *pdu_size)));
    }
  }
  return {0, received.size(), {}, FormDefect{FormRule::crc, text}};
}

Defect mbap_header_defect(ByteView sent, ByteView reply) {
  if (sent.size() >= 2 && word_at(reply, 0) != word_at(sent, 0)) {
    return FormDefect{FormRule::transaction_id,
                      fmt::format("the reply has transaction id 0x{:04X}, the request 0x{:04X}",
                                  word_at(reply, 0), word_at(sent, 0))};
  }
  const bool copied = sent.size() >= 4 && word_at(reply, 2) == word_at(sent, 2);
  if (word_at(reply, 2) != 0 && !copied) {
    return FormDefect{FormRule::protocol_id,
                      fmt::format("the reply has protocol id {}, not 0", word_at(reply, 2))};
  }
  if (reply.size() < mbap_header_size) return FormDefect{FormRule::length_field, "the length field is 0"};
  if (sent.size() >= mbap_header_size && reply[6] != sent[6]) {
    return FormDefect{FormRule::unit_id,
                      fmt::format("the reply has unit id {}, the request {}", reply[6], sent[6])};
  }
  return std::nullopt;
}

ReplyFrame inspect_mbap(ByteView sent, ByteView received, std::size_t size) {
  const ByteView frame = received.first(size);
  ReplyFrame reply{0, size, slice(frame, mbap_header_size), mbap_header_defect(sent, frame)};
  if (!reply.defect) reply.defect = pdu_defect(request_pdu(Framing::mbap, sent), reply.pdu);
  return reply;
}

ReplyFrame salvage_mbap_reply(ByteView received) {
  const std::string text =
      received.size() < mbap_length_end
          ? fmt::format("the reply breaks off after {} bytes, within its header", received.size())
          : fmt::format("the length field is {}, but {} bytes follow it", word_at(received, 4),
                        received.size() - mbap_length_end);
  return {0, received.size(), slice(received, mbap_header_size), FormDefect{FormRule::length_field, text}};
}

std::optional<ReplyFrame> find_mbap_reply(ByteView sent, ByteView received) {
  if (received.size() < mbap_length_end) return std::nullopt;
  const std::size_t size = mbap_length_end + word_at(received, 4);
  if (received.size() < size) return std::nullopt;
  const ByteView rest = received.subspan(std::min(received.size(), mbap_header_size));
  if (received.size() > size && announced_size(request_pdu(Framing::mbap, sent), rest) == rest.size()) {
    return salvage_mbap_reply(received);  // The PDU is whole, so it is the length field that falls short.
  }
  return inspect_mbap(sent, received, size);
}

}  // namespace

Bytes rtu_frame(UnitId unit, ByteView pdu) {
  return with_crc(joined(Bytes{raw(unit)}, pdu));
}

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

RequestFrame split_request(Framing framing, ByteView frame) {
  const std::size_t unit_offset = framing == Framing::rtu ? 0 : mbap_length_end;
  if (frame.size() <= unit_offset) return {};
  return {UnitId{frame[unit_offset]}, slice(request_pdu(framing, frame), 0)};
}

std::optional<ReplyFrame> find_reply(Framing framing, ByteView sent, ByteView received,
                                     std::optional<std::size_t> vendor_size) {
  return framing == Framing::rtu ? find_rtu_reply(sent, received, vendor_size)
                                 : find_mbap_reply(sent, received);
}

ReplyFrame salvage_reply(Framing framing, ByteView sent, ByteView received) {
  return framing == Framing::rtu ? salvage_rtu_reply(sent, received) : salvage_mbap_reply(received);
}

bool resembles_reply(Framing framing, ByteView sent, ByteView received) {
  const RequestFrame request = split_request(framing, sent);
  if (request.pdu.empty()) return false;
  const auto is_function = [&](std::uint8_t byte) {
    return (byte | exception_flag) == (request.pdu[0] | exception_flag);
  };
  if (framing == Framing::mbap) {
    return received.size() > mbap_header_size &&
           (is_function(received[7]) || starts_with(received, sent.first(4)));
  }
  const auto is_header = [&](std::uint8_t first, std::uint8_t second) {
    return first == sent[0] && is_function(second);
  };
  return std::ranges::adjacent_find(received, is_header) != received.end() || has_valid_crc(received) ||
         has_valid_crc(joined(sent.first(1), received));
}

}  // namespace mbconform
