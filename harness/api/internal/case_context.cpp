#include "harness/api/internal/case_context.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "harness/api/requirements.hpp"
#include "harness/input/text.hpp"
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

void CaseContext::save_before(const Classification& action, const std::vector<Exchange>& known_reads) {
  const StateRestorer::Fetch read_old = [&](const Bytes& pdu) {
    if (const auto known = std::ranges::find(known_reads, pdu, &Exchange::request);
        known != known_reads.end())
      return *known;
    const FurtherUnit* const selected = std::exchange(selected_unit, nullptr);
    Exchange exchange = device.fetch(pdu);
    selected_unit = selected;
    return exchange;
  };
  for (const Span& span : action.written) {
    handles_lock_ = handles_lock_ || restorer.unlocker().is_step(span);

    if (!handles_lock_ && (test == nullptr || test->unlocks)) restorer.unlock(session, span);
    restorer.save(span, read_old);
  }
  for (const RecordSpan& span : action.records_written) restorer.save(span, read_old);
  if (action.enters_listen_only) restorer.save_listen_only();
}

std::optional<std::pair<unsigned, Bytes>> CaseContext::request_in(ByteView frame) const {
  RequestFrame request = port().framer().split_request(frame);
  if (!request.unit || request.pdu.empty() || port().framer().has_wrong_checksum(frame)) return std::nullopt;
  for (const FurtherUnit& further : session.profile().further_units) {
    if (further.address(session.unit()) == request.unit)
      return std::pair{further.offset, std::move(request.pdu)};
  }
  if (request.unit != session.unit() && request.unit != UnitId::broadcast && request.unit != UnitId::direct)
    return std::nullopt;
  return std::pair{0U, std::move(request.pdu)};
}

void CaseContext::require_room_for(ByteView frame) {
  // A case that has moved a contact must be able to move it back.
  if (test == nullptr || !restorer.wear().cap() || gate.has_operated()) return;
  const auto request = request_in(frame);
  const std::optional<std::string> item =
      request ? restorer.wear().item_without_room(request->first, request->second) : std::nullopt;
  if (!item) return;
  activity.worn_item = *item;
  skip(fmt::format("{} would be written more than {} times, which is the limit in max-writes", *item,
                   restorer.wear().cap().value()),
       SkipCause::rig_incomplete);
}

void CaseContext::note_sent(const Classification& action, ByteView frame) {
  if (rig.revision < SafetyRevision::watches_state) return;
  restorer.writer().note_sent(device.now());
  activity.written.insert(action.written.begin(), action.written.end());
  const auto request = request_in(frame);
  if (!request) return;
  const Bytes& pdu = request->second;
  if (Function{pdu[0]} == Function::diagnostics && includes(action.effects, Effect::erase)) {
    activity.has_cleared_counters = true;
    activity.has_restarted = activity.has_restarted || includes(action.effects, Effect::operate);
    if (activity.has_restarted) restorer.unlocker().forget();
  }
  if (port().framer().has_broadcast_address() &&
      port().framer().split_request(frame).unit == UnitId::broadcast)
    note_carried_out(frame);
}

void CaseContext::note_carried_out(ByteView frame) {
  const auto request = rig.revision < SafetyRevision::watches_state ? std::nullopt : request_in(frame);
  if (!request) return;
  restorer.wear().count(request->first, request->second);
  restorer.writer().note_sent(device.now());
  if (request->first == 0) restorer.writer().note_accepted(request->second);
}

void CaseContext::note_trouble(Evidence frames) {
  if (line.first_trouble) return;
  line.first_trouble = line.position;
  line.trouble = std::move(frames);
}

void CaseContext::note_missed_probe(const Exchange& miss) {
  line.position.advance();
  if (is_lost(miss)) note_trouble(miss.evidence());
}

bool CaseContext::may_start_again(int tries) {
  constexpr int most_tries = 10;
  return tries < most_tries && session.can_lose_frames() && line.first_trouble && session.recover().answers;
}

bool CaseContext::may_repeat(ByteView pdu) const {
  if (!session.can_lose_frames() || !repeat_policy.repeats || repeat_policy.except_at == line.position)
    return false;
  // The device's counters and its event log would show the repeat.
  if (test != nullptr && matches_glob("*/diagnostics/*", test->id)) return false;
  const Profile& unit = device.profile();
  const Classification action = classify(unit, pdu);
  // To store the same value twice changes nothing, but a command would be carried out twice.
  const auto stores_data = [&](Span span) {
    const Block* block = unit.block_at(span.table, span.first);
    return can_be_put_back(unit, span.table, span.first) ||
           (block != nullptr && (block->staged || !block->writable));
  };
  return action.effects == Effect::read || (action.operations == 0 && !action.is_guess &&
                                            (!action.written.empty() || !action.records_written.empty()) &&
                                            std::ranges::all_of(action.written, stores_data));
}

void CaseActivity::add(const CaseActivity& more) {
  began = more.began;
  written.insert(more.written.begin(), more.written.end());
  expected.insert(more.expected.begin(), more.expected.end());
  has_used_rig = has_used_rig || more.has_used_rig;
  has_restarted = has_restarted || more.has_restarted;
}

void CaseContext::refuse_unasked(const Bytes& bytes) {
  if (bytes.empty()) return;
  session.mark_out_of_sync();
  note_trouble({{"received", to_hex(slice(bytes, 0, 300)), "without a request"}});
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
