#include "harness/conversation/identity.hpp"

#include <algorithm>

#include "harness/input/text.hpp"
#include "harness/modbus/replies.hpp"
#include "harness/modbus/requests.hpp"

namespace mbconform {
namespace {

constexpr std::uint8_t revision_object = 2;

/// Whether another try could give something else.
bool may_go_better(const Exchange& exchange) {
  return exchange.reply.empty() || !exchange.is_answered() || exchange.is_from_gateway() ||
         exchange.exception() == ExceptionCode::busy;
}

std::string nameplate_text(const NameplateItem& item, Bytes data) {
  if (!item.is_text) {
    if (data.size() > sizeof(std::uint64_t)) return to_hex(data);
    std::uint64_t number = 0;
    for (const std::uint8_t byte : data) number = number << 8U | byte;
    return std::to_string(number);
  }
  data.erase(std::ranges::find(data, 0), data.end());
  return printable(data);
}

}  // namespace

Identity read_identity(Session& session, unsigned tries) {
  const Profile& profile = session.profile();
  bool is_complete = true;
  // Empty unless the device has the function and serves the request.
  const auto reply_to = [&](const Bytes& pdu, unsigned unit_offset = 0) {
    if (!profile.supports(Function{pdu[0]})) return Bytes{};
    Exchange exchange = session.ask(pdu, unit_offset);
    for (unsigned tried = 1; tried < tries && may_go_better(exchange); ++tried)
      exchange = session.ask(pdu, unit_offset);
    is_complete = is_complete && !may_go_better(exchange);
    return exchange.is_served() && could_answer(pdu, exchange.reply) ? exchange.reply : Bytes{};
  };
  std::vector<std::string> parts;
  std::string firmware;
  for (const NameplateItem& item : profile.nameplate) {
    const Bytes reply = reply_to(request::read(item.span), item.unit_offset);
    if (reply.empty()) continue;
    const std::string value{trimmed(nameplate_text(item, slice(reply, 2)))};
    parts.push_back(item.name + " " + value);
    if (item.name == "firmware") firmware = value;
  }
  if (const Bytes reply = reply_to(request::identify(IdentityAccess::basic)); !reply.empty()) {
    for (const IdentityObject& object : identity_in(reply).objects) {
      parts.emplace_back(trimmed(printable(object.value)));
      if (object.id == revision_object && firmware.empty()) firmware = parts.back();
    }
  } else if (const Bytes id = reply_to(request::bare(Function::report_server_id)); !id.empty()) {
    parts.push_back("server id " + to_hex(slice(id, 2, profile.server_id_length.value_or(max_pdu_size))));
  }
  return {std::string{trimmed(join(parts, " / "))}, firmware, is_complete};
}

}  // namespace mbconform
