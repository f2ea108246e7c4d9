#include "harness/modbus/framer.hpp"

#include <fmt/core.h>

#include <stdexcept>

#include "harness/modbus/reach.hpp"
#include "harness/modbus/replies.hpp"

namespace mbconform {

Bytes Framer::encode_reply(ByteView sent, ByteView pdu) const {
  return encode(split_request(sent).unit.value_or(UnitId{}), pdu,
                transaction_in(sent).value_or(TransactionId{}));
}

std::optional<FormDefect> Framer::pdu_defect(ByteView request, ByteView reply) {
  if (reply.empty()) return FormDefect{FormRule::function_code, "the reply has no function code"};
  if (reply.size() > max_pdu_size)
    return FormDefect{FormRule::pdu_size,
                      fmt::format("the PDU has {} bytes, over the limit of 253", reply.size())};
  const bool is_exception = (reply[0] & exception_flag) != 0;
  if (!request.empty() && reply[0] != (is_exception ? request[0] | exception_flag : request[0])) {
    return FormDefect{
        FormRule::function_code,
        fmt::format("the reply has function code {:02X}, but the request had {:02X}", reply[0], request[0])};
  }
  if (is_exception) {
    if (reply.size() == 2) return std::nullopt;
    return FormDefect{FormRule::exception_layout,
                      fmt::format("an exception has one byte after the function code, but this one has {}",
                                  reply.size() - 1)};
  }
  if (!is_well_formed(request)) return std::nullopt;
  if (auto flaw = layout_flaw(request, reply)) return FormDefect{FormRule::reply_layout, std::move(*flaw)};
  return std::nullopt;
}

const Framer& framer_for(Framing framing) {
  switch (framing) {
    case Framing::rtu: return rtu_framer();
    case Framing::mbap: return mbap_framer();
  }
  throw std::invalid_argument("unknown framing");
}

}  // namespace mbconform
