#include "reports/transactions.hpp"

#include <algorithm>

#include "harness/modbus/crc.hpp"
#include "harness/modbus/frames.hpp"

namespace mbconform {
namespace {

void find_pdus(Transaction& transaction) {
  if (transaction.sent == nullptr) return;
  const Bytes& sent = transaction.sent->bytes;
  const Framing framing = transaction.sent->tcp ? Framing::mbap : Framing::rtu;
  // A mask covers the CRC as well.
  if (transaction.sent->masked.empty() && !is_intact_frame(framing, sent)) return;
  transaction.request = split_request(framing, sent).pdu;
  if (transaction.request.empty()) return;
  const auto look = [&] {
    const std::optional<ReplyFrame> frame = find_reply(framing, sent, transaction.received);
    if (frame && !frame->defect) transaction.reply = frame->pdu;
  };
  if (starts_with(transaction.received, sent)) {
    // Some replies repeat their request, and that is no echo.
    if (transaction.received.size() == sent.size()) look();
    if (!transaction.reply.empty()) return;
    transaction.received = slice(transaction.received, sent.size());
  }
  look();
}

}  // namespace

std::vector<Transaction> transactions_in(const std::vector<TrafficEvent>& traffic) {
  std::vector<Transaction> found;
  std::map<unsigned, std::size_t> latest;
  for (const TrafficEvent& event : traffic) {
    if (event.bytes.empty()) continue;
    const bool is_sent = event.kind == TrafficKind::sent;
    if (is_sent || !latest.contains(event.connection)) {
      latest[event.connection] = found.size();
      found.push_back({is_sent ? &event : nullptr});
    }
    if (is_sent) continue;
    Transaction& open = found[latest[event.connection]];
    if (open.received.empty()) open.first_arrival = event.time;
    open.last_arrival = event.time;
    append(open.received, event.bytes);
  }
  std::ranges::for_each(found, find_pdus);
  return found;
}

bool is_intact_frame(Framing framing, ByteView frame) {
  if (framing == Framing::rtu) return frame.size() >= 4 && has_valid_crc(frame);
  return frame.size() > mbap_header_size && word_at(frame, 4) == frame.size() - 6;
}

bool is_on_tcp(const Attempt& attempt) {
  return std::ranges::any_of(attempt.traffic, &TrafficEvent::tcp);
}

}  // namespace mbconform
