#include "harness/conversation/exchange.hpp"

#include <fmt/core.h>

#include "harness/input/text.hpp"
#include "harness/modbus/describe.hpp"
#include "harness/modbus/replies.hpp"

namespace mbconform {

Message Message::split(ByteView frame, const std::vector<std::size_t>& offsets, Duration gap) {
  std::vector<Piece> parts;
  std::size_t from = 0;
  for (const std::size_t offset : offsets) {
    parts.push_back({slice(frame, from, offset - from), gap});
    from = offset;
  }
  parts.push_back({slice(frame, from), gap});
  return Message{std::move(parts)};
}

Message Message::at(Instant moment) const {
  Message timed = *this;
  timed.start = moment;
  return timed;
}

Bytes Message::bytes() const {
  Bytes all;
  for (const Piece& piece : pieces) append(all, piece.bytes);
  return all;
}

std::optional<ExceptionCode> Exchange::exception() const {
  return is_answered() ? exception_in(reply) : std::nullopt;
}

Values Exchange::values() const {
  return values_in(request, reply);
}

std::string Exchange::describe_result() const {
  if (closed) return "a closed connection";
  if (!is_answered()) return "no reply within " + format_duration(waited);
  return defect ? "a malformed reply" : describe_reply(request, reply);
}

std::string Exchange::describe_sent() const {
  return describe_request(shown.empty() ? request : framer().split_request(shown).pdu);
}

Evidence Exchange::evidence(const Evidence& expected) const {
  std::string asked = describe_sent();
  if (framer().has_wrong_checksum(sent)) asked = "no intact frame";
  if (pieces.size() > 1) asked += fmt::format(", in {} pieces", pieces.size());
  if (!shown.empty()) asked += ", password masked";
  Evidence lines{{"sent", to_hex(shown.empty() ? sent : shown), asked}};
  lines.insert(lines.end(), expected.begin(), expected.end());

  std::string result = late ? "too late" : describe_result();
  if (!received.empty()) result += ", after " + format_duration(reply_time.high);
  lines.push_back({"received", to_hex(received), result});
  return lines;
}

Bytes Exchange::framed_reply(ByteView pdu) const {
  return framer().encode_reply(sent, pdu);
}

}  // namespace mbconform
