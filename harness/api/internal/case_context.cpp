#include "harness/api/internal/case_context.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "harness/api/requirements.hpp"
#include "harness/safety/unused_unit.hpp"

namespace mbconform {

ActionEffects RigFacts::effects_of_action(const std::string& name) const {
  ActionEffects action = known_action(name).value_or(ActionEffects{});
  // Release 0.1 asked for permission only for what moves the breaker.
  if (revision == SafetyRevision::release_0_1 && action.operations == 0) return {};

  if (const auto stated = stated_effects.find(name); stated != stated_effects.end())
    action.effects |= stated->second;
  return action;
}

void CaseContext::require_unused_unit_to_be_free() {
  // Once the device has been given that address, it answers there itself.
  const bool is_own = std::ranges::count(restorer.journal().places, rig.unused_unit, &BusAddress::unit) > 0;
  if (rig.revision < SafetyRevision::checks_neighbours || is_own || is_unit_unused(session, rig.unused_unit))
    return;
  inconclusive(
      fmt::format("a device answers at address {}, so no write was sent there; give an unused address with "
                  "--unused-unit",
                  raw(rig.unused_unit)));
}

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
