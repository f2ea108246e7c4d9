#include "harness/api/internal/case_context.hpp"

#include <utility>

#include "harness/api/requirements.hpp"

namespace mbconform {

Connection& CaseContext::connection(Client client) const {
  return client == Client::main ? port().connection() : *clients.at(client);
}

void CaseContext::save_before(const Classification& action) {
  const StateRestorer::Fetch read_old = [this](const Bytes& pdu) {
    const FurtherUnit* const selected = std::exchange(selected_unit, nullptr);
    Exchange exchange = device.fetch(pdu);
    selected_unit = selected;
    return exchange;
  };
  for (const Span& span : action.written) restorer.save(span, read_old);
  for (const RecordSpan& span : action.records_written) restorer.save(span, read_old);
  if (action.enters_listen_only) restorer.save_listen_only();
}

void CaseContext::refuse_unasked(const Bytes& bytes) {
  if (bytes.empty()) return;
  session.mark_out_of_sync();
  fail(requirement::form(port().framer().stray_bytes_rule()),
       "the device sent bytes that no request asked for",
       {{"received", to_hex(slice(bytes, 0, 300)), "without a request"}});
}

void CaseContext::finish() {
  // Other clients may have pushed the usual connection out, so a fresh one follows them.
  if (clients_made > 0) port().disconnect();
  while (!clients.empty()) device.clients().disconnect(clients.begin()->first);
  if (measures_precisely) port().end_precision();
}

void fail_for_defect(const Exchange& exchange) {
  const Function function{exchange.request.empty() ? std::uint8_t{} : exchange.request[0]};
  fail(requirement::form(exchange.defect->rule, function), exchange.defect->text, exchange.evidence());
}

void fail_for_missed_probe(const Session::Recovery& recovery) {
  const Exchange& miss = recovery.first_miss.value();
  if (miss.defect && recovery.answers) fail_for_defect(miss);
  const std::string fact = miss.closed ? "the device closed the connection"
                                       : "the next valid request got " + miss.describe_result();
  fail(miss.closed ? requirement::keeps_connection() : requirement::keeps_answering(),
       fact + (recovery.answers ? "; it answered again later" : ", and it did not answer again"),
       miss.evidence());
}

}  // namespace mbconform
