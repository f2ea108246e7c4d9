#include "reports/transactions.hpp"

#include <algorithm>

#include "harness/modbus/framer.hpp"

namespace mbconform {
namespace {

void find_pdus(Transaction& transaction) {
  if (transaction.sent == nullptr) return;
  const Bytes& sent = transaction.sent->bytes;
  const Framer& framer = framer_for(transaction.sent->framing);
  // A mask covers the CRC as well.
  if (transaction.sent->masked.empty() && !framer.is_intact(sent)) return;
  RequestFrame request = framer.split_request(sent);
  if (request.pdu.empty()) return;
  transaction.request = std::move(request.pdu);
  transaction.unit = request.unit.value();
  const std::optional<ReplyFrame> frame = framer.find_reply(sent, transaction.received);
  if (frame && !frame->defect) transaction.reply = frame->pdu;
}

/// Only a serial adapter echoes.
bool may_echo(Framing framing) {
  switch (framing) {
    case Framing::rtu: return true;
    case Framing::mbap: break;
  }
  return false;
}

/// Some replies repeat their request, so only a request that comes back with more behind it shows an echo.
bool shows_echo(const Transaction& transaction) {
  const TrafficEvent* sent = transaction.sent;
  return sent != nullptr && may_echo(sent->framing) && sent->bytes.size() >= 4 &&
         transaction.received.size() > sent->bytes.size() + 1 &&
         starts_with(transaction.received, sent->bytes);
}

/// Takes from the start of `bytes` what is `due` as an echo.
ByteView past_echo(ByteView bytes, Bytes& due) {
  const auto [rest, still_due] = std::ranges::mismatch(bytes, due);
  due.erase(due.begin(), rest == bytes.end() ? still_due : due.end());
  return {rest, bytes.end()};
}

std::vector<Transaction> gather(const std::vector<TrafficEvent>& traffic, bool echoes) {
  std::vector<Transaction> found;
  std::map<unsigned, std::size_t> latest;
  Bytes echo_due;
  for (const TrafficEvent& event : traffic) {
    if (event.bytes.empty()) continue;
    const bool is_sent = event.kind == TrafficKind::sent;
    if (is_sent || !latest.contains(event.connection)) {
      latest[event.connection] = found.size();
      found.push_back({is_sent ? &event : nullptr});
    }
    if (is_sent && echoes) append(echo_due, event.bytes);
    const ByteView bytes = is_sent ? ByteView{} : past_echo(event.bytes, echo_due);
    if (bytes.empty()) continue;
    Transaction& open = found[latest[event.connection]];
    if (open.received.empty()) open.first_arrival = event.time;
    open.last_arrival = event.time;
    append(open.received, bytes);
  }
  return found;
}

}  // namespace

std::vector<Transaction> transactions_in(const std::vector<TrafficEvent>& traffic) {
  std::vector<Transaction> found = gather(traffic, false);
  if (std::ranges::any_of(found, shows_echo)) found = gather(traffic, true);
  std::ranges::for_each(found, find_pdus);
  return found;
}

}  // namespace mbconform
