#include "harness/sim/server/server.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "harness/sim/family.hpp"
#include "harness/sim/server/file_functions.hpp"
#include "harness/sim/server/mangling.hpp"
#include "harness/sim/server/request_shape.hpp"
#include "harness/sim/server/table_functions.hpp"

namespace mbconform::sim {
namespace {

bool answers_broadcast(const Request& request, const Answer& answer) {
  if (answer.refusal) {
    return request.fault.is("rtu-broadcast-exception-sent") &&
           broadcast_functions.contains(request.function());
  }
  return request.fault.is("rtu-broadcast-write-answered") || request.fault.is("rtu-broadcast-read-answered");
}

}  // namespace

Server::Server(const Profile& profile, ActiveFault fault, Behaviour* behaviour)
    : profile_(profile),
      fault_(fault),
      behaviour_(behaviour),
      memory_(profile),
      queues_(profile),
      diagnostics_(profile, fault),
      identification_(behaviour != nullptr ? behaviour->identification() : profile.identification, fault) {
  Tables* tables = behaviour != nullptr ? behaviour->tables() : nullptr;
  // Scratch items are kept here, but start as the family has them.
  for (const Block& block : profile.blocks) {
    if (tables == nullptr || !block.scratch) continue;
    Values values(block.span.count);
    tables->read(block.span, values);
    memory_.write(block.span.table, block.span.first, std::move(values), {});
  }
  if (behaviour != nullptr) behaviour->watch(diagnostics_.counters());
}

Reply Server::serve(ByteView pdu, Addressing addressing, Instant now) {
  const Function function{pdu[0]};
  const Request request{pdu, fault_.within(function), addressing};
  advance_to(now);
  diagnostics_.note_request(addressing);
  Answer answer = respond(request, addressing, now);
  const bool is_sent =
      !answer.is_silent() && (addressing == Addressing::unicast || answers_broadcast(request, answer));
  diagnostics_.note_completion(function, answer, is_sent);
  if (diagnostics_.carry_out_order() == Diagnostics::Aftermath::restart) restart(now);
  if (!is_sent) return {};

  Reply reply{.is_exception = answer.refusal.has_value(), .delay = lateness(answer, request.fault)};
  if (behaviour_ != nullptr) reply.delay = std::max(reply.delay, behaviour_->delay(pdu));
  reply.pdu = reply_pdu(function, std::move(answer), request.fault);
  return reply;
}

void Server::advance_to(Instant now) {
  writes_.advance_to(now);
  stale_.advance_to(now);
  if (behaviour_ != nullptr) behaviour_->advance_to(now);
}

void Server::apply_if_write(ByteView pdu) {
  if (write_functions.contains(Function{pdu[0]})) execute({pdu, {}});
}

void Server::note_error(LineError error) {
  diagnostics_.note_error(error);
  for (const auto& [offset, further] : further_) further->note_error(error);
}

std::optional<BusAddress> Server::family_moved_to() const {
  return behaviour_->moved_to();
}

void Server::power_cycle(Instant now) {
  for (const auto& [offset, further] : further_) further->power_cycle(now);
  diagnostics_.power_up();
  stale_.clear();
  if (busy_ != nullptr) busy_->power_cycle();
  restart(now);
}

StoredState Server::stored_state(Instant now) {
  advance_to(now);
  StoredState state = behaviour_ != nullptr ? behaviour_->stored_state(now) : StoredState{};
  for (const Block& block : profile_.blocks) {
    if (block.scratch || (behaviour_ == nullptr && (block.settings || block.staged)))
      add_settings(state, block.span, memory_.read(block.span, {}));
  }
  for (const RecordFile& file : profile_.files) {
    if (!file.scratch) continue;
    const Values records = memory_.read(RecordSpan{file.number, 0, file.records}, {});
    for (unsigned record = 0; record < file.records; ++record)
      state[fmt::format("setting file {} {}", file.number, record)] = std::to_string(records[record]);
  }
  return state;
}

Answer Server::respond(const Request& request, Addressing addressing, Instant now) {
  if (diagnostics_.is_listen_only()) {
    if (fault_.is("listen-only-applies-writes")) apply_if_write(request.pdu);
    return addressing == Addressing::unicast ? diagnostics_.overhear(request) : Answer{};
  }
  if (addressing == Addressing::broadcast) {
    if (request.fault.is("rtu-broadcast-write-ignored")) return {};
    // Never sent, but Serial Line 6.1.2 counts it among the exceptions.
    if (!broadcast_functions.contains(request.function()) &&
        (behaviour_ == nullptr || !behaviour_->takes_broadcast(request.pdu)) &&
        !request.fault.is("rtu-broadcast-read-answered")) {
      return ExceptionCode::illegal_function;
    }
  }
  if (busy_ != nullptr && busy_->refuses(addressing, now)) return ExceptionCode::busy;
  Answer answer = execute(request);
  if (busy_ != nullptr && write_functions.contains(request.function()) && !answer.pdu.empty())
    busy_->note_write(now);
  if (request.fault.is("valid-request-fails") && !answer.pdu.empty()) return ExceptionCode::device_failure;
  return answer;
}

Answer Server::execute(const Request& received) {
  if (behaviour_ != nullptr && profile_.supports(received.function())) {
    if (std::optional<Answer> answer = behaviour_->serve(received.pdu)) return std::move(*answer);
  }
  const Bytes pdu = misread_request(received.pdu, received.fault);
  const Request request{pdu, received.fault, received.addressing};
  if (std::optional<Answer> answer = turn_away(request)) return std::move(*answer);
  if (write_functions.contains(request.function()) && (panel_.padlocked || panel_.local_mode)) {
    return ExceptionCode::illegal_function;
  }
  if (const std::size_t length = implied_length(pdu).value_or(pdu.size()); length != pdu.size()) {
    if (length < pdu.size() && request.fault.is("long-write-applied"))
      apply_if_write(ByteView{pdu}.first(length));
    return ExceptionCode::illegal_value;
  }
  return dispatch(request);
}

std::optional<Answer> Server::turn_away(const Request& request) const {
  const Function function = request.function();
  if (!profile_.supports(function)) {
    if (fault_.is("absent-function-answered")) return request.echo();
    if (fault_.is("absent-function-ignored")) return Answer{};
    return fault_.is("absent-function-wrong-code") ? ExceptionCode::illegal_value
                                                   : ExceptionCode::illegal_function;
  }
  if (function == Function::diagnostics && request.pdu.size() >= 3 &&
      !diagnostics_.has(Diagnostic{request.word(1)})) {
    const bool is_overlong = request.pdu.size() > max_pdu_size && fault_.is("rtu-overlong-served");
    if (is_overlong || fault_.is("unknown-sub-function-accepted")) return request.echo();
    return ExceptionCode::illegal_function;
  }
  if (function == Function::encapsulated && request.pdu.size() >= 2 &&
      request.pdu[1] != mei_device_identification && !fault_.is("unknown-mei-type-accepted")) {
    return ExceptionCode::illegal_function;
  }
  return {};
}

Answer Server::dispatch(const Request& request) {
  if (table_functions.contains(request.function()))
    return serve_tables(request, profile_, memory_, writes_, stale_, behaviour_);
  switch (request.function()) {
    case Function::read_exception_status: return exception_status(request);
    case Function::diagnostics: return diagnostics_.diagnose(request);
    case Function::get_event_counter: return diagnostics_.event_counter(request);
    case Function::get_event_log: return diagnostics_.event_log(request);
    case Function::report_server_id: return report_server_id(request, profile_);
    case Function::read_file_record: return read_file_records(request, profile_, memory_);
    case Function::write_file_record: return write_file_records(request, profile_, memory_);
    case Function::read_fifo: return queues_.read(request);
    case Function::encapsulated: return identification_.read(request);
    // A profile may list a vendor's function, but cannot say what it does.
    default: return ExceptionCode::illegal_function;
  }
}

Answer Server::exception_status(const Request& request) const {
  Bytes reply{raw(request.function()), low_byte(panel_.tripped ? 0x01U : 0x00U)};
  if (request.fault.is("status-two-bytes")) reply.push_back(0);
  return reply;
}

Duration Server::lateness(const Answer& answer, ActiveFault fault) {
  ++replies_;
  const bool is_late = fault.is("reply-late") || (fault.is("reply-sometimes-late") && replies_ % 15 == 0) ||
                       (fault.is("exception-late") && answer.refusal);
  return is_late ? profile_.timing.response.value() * 3 / 2 : Duration::zero();
}

void Server::restart(Instant now) {
  // The profile gives the longest that a restart may take; a real one is well within it.
  deaf_until_ = now + profile_.timing.restart / 3;
}

}  // namespace mbconform::sim
