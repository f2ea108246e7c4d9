#include "harness/api/frames.hpp"

#include <utility>

#include "harness/api/expect.hpp"
#include "harness/api/internal/case_context.hpp"
#include "harness/input/text.hpp"
#include "harness/safety/masked_frame.hpp"

namespace mbconform {

namespace {

bool is_write(ByteView pdu) {
  constexpr Function writes[] = {Function::write_coil,          Function::write_register,
                                 Function::write_coils,         Function::write_registers,
                                 Function::write_file_record,   Function::mask_write_register,
                                 Function::read_write_registers};
  return !pdu.empty() && std::ranges::count(writes, Function{pdu[0]}) > 0;
}

}  // namespace

Bytes RawFrames::make(ByteView pdu) {
  return make(pdu, context_.device.unit());
}

Bytes RawFrames::make(ByteView pdu, UnitId to) {
  return context_.session.frame(pdu, to);
}

void RawFrames::clear_to_send(ByteView bytes, Client client) {
  Session& session = context_.session;
  const Framing framing = context_.port().traits().framing();
  const Classification action =
      classify(session.profile(), framing, {session.unit(), context_.rig.unused_unit}, bytes);
  if (const BenchFindings& findings = context_.restorer.findings(); findings.count() > 0)
    findings.require_addressee(context_.selected_unit, context_.port().framer().split_request(bytes).pdu);
  if (action.effects != Effect::read) context_.require_room_for(bytes);
  // Only a frame that is blocked needs its text.
  context_.gate.admit(action, context_.gate.allows(action)
                                  ? std::string{}
                                  : to_hex(slice(masked(context_.device.profile(), framing, bytes), 0, 24)));
  if (client == Client::main && !session.is_in_sync()) resynchronise();
  if (action.changes_unused_unit) context_.require_unused_unit_to_be_free();
  context_.save_before(action);
  if (action.effects != Effect::read) context_.note_sent(action, bytes);
}

Exchange RawFrames::transmit(const Message& message, Client client) {
  const Bytes bytes = message.bytes();
  clear_to_send(bytes, client);
  Connection& connection = context_.connection(client);
  if (context_.measures_precisely) connection.set_precise(true);
  // Writing to the disk takes time, which a timed frame does not have.
  if (!message.start && !context_.measures_precisely && context_.port().recorder().flush_if_large())
    context_.attempt.traffic.move_to(context_.traffic_file);
  if (!message.start) {
    // The case may have taken the last reply as mere bytes, with no pause after it.
    const Instant ready =
        connection.last_arrival() + (context_.session.adapts() ? context_.session.pause() : 0s);
    context_.refuse_unasked(connection.listen_until(std::max(context_.device.now(), ready)));
  }
  context_.port().recorder().check_stop();
  Bytes request = context_.port().framer().split_request(bytes).pdu;
  ++context_.line.position.repetition;
  if (request != context_.last_request) context_.line.position.advance();
  context_.last_request = std::move(request);
  context_.fresh_reads.clear();
  ++context_.line.unanswered;
  context_.line.is_last_unanswered = true;
  Bytes shown = masked(context_.device.profile(), context_.port().traits().framing(), bytes);
  if (shown == bytes) return connection.transmit(message);
  Message guarded = message;
  guarded.shown = std::move(shown);
  return connection.transmit(guarded);
}

Exchange RawFrames::transmit_start(const Bytes& frame, std::size_t size) {
  clear_to_send(frame, Client::main);
  Exchange exchange = context_.port().connection().transmit(slice(frame, 0, size));
  unsent_ = slice(frame, size);
  return exchange;
}

void RawFrames::transmit_rest(Exchange& started) {
  const Exchange rest = context_.port().connection().transmit(std::exchange(unsent_, {}));
  append(started.sent, rest.sent);
  started.request = started.framer().split_request(started.sent).pdu;
  started.pieces.push_back(rest.pieces.front());
}

void RawFrames::review(const Exchange& exchange, Client client) {
  if (!exchange.received.empty() && !exchange.request.empty()) {
    context_.attempt.reply_times.push_back(
        {exchange.request[0], exchange.reply_time.low, exchange.reply_time.high});
  }
  context_.line.is_last_unanswered = is_lost(exchange);
  if (!is_lost(exchange) && context_.line.unanswered > 0) --context_.line.unanswered;
  if (is_lost(exchange) && exchange.is_answered() && !exchange.is_from_gateway())
    context_.note_trouble(exchange.evidence());
  if (exchange.exception() == ExceptionCode::busy && !exchange.defect && !exchange.ambiguous &&
      context_.session.adapts())
    context_.gate.take_back_last();
  if (exchange.is_served() && is_write(exchange.request)) context_.note_carried_out(exchange.sent);
  if (exchange.glitched && !std::exchange(noted_glitch_, true))
    context_.device.note(
        "a stray 0x00 or 0xFF came before or after a reply; a line without bias resistors can cause that");
  if (client == Client::main && (exchange.defect || exchange.closed))
    context_.session.mark_out_of_sync(exchange.request);
  if (exchange.ambiguous && !reach_of(exchange.request).written.empty()) {
    inconclusive("this reply may be a late reply to an earlier request; run the case again",
                 exchange.evidence());
  }
  if (exchange.defect && !exchange.late && !exchange.ambiguous) fail_for_defect(exchange);
  if (const std::optional<ExceptionCode> refusal = exchange.exception();
      refusal && is_write(exchange.request))
    context_.restorer.findings().require_no_lock(*refusal);
}

Exchange RawFrames::send(const Message& message, Client client) {
  Exchange exchange = transmit(message, client);
  context_.session.collect(exchange, context_.connection(client));
  return conclude(std::move(exchange), client);
}

Exchange RawFrames::conclude(Exchange exchange, Client client) {
  if (client == Client::main && !exchange.is_answered()) context_.session.mark_out_of_sync(exchange.request);
  if (is_lost(exchange)) context_.note_trouble(exchange.evidence());
  review(exchange, client);
  return exchange;
}

Exchange RawFrames::send_request(ByteView pdu, std::optional<std::size_t> reply_size) {
  // A repeat would hide a device that loses the request after a bad frame.
  const int most_tries = context_.line.is_last_unanswered ? 1 : 3;
  Session& session = context_.session;
  if (reach_of(pdu).written.empty() || Function{pdu[0]} == Function::read_write_registers)
    context_.restorer.writer().await_effects(session);
  Evidence first;
  for (int tries = 1;; ++tries) {
    Message message{make(pdu)};
    message.reply_size = reply_size;
    Exchange exchange = transmit(message);
    session.collect(exchange, context_.port().connection());
    if (tries > 1 && !is_lost(exchange)) session.losses().add(first);
    if (!is_lost(exchange) || tries == most_tries || !context_.may_repeat(pdu))
      return conclude(std::move(exchange), Client::main);
    if (tries == 1) first = exchange.evidence();
    session.mark_out_of_sync(pdu);
    if (!session.recover().answers) return conclude(std::move(exchange), Client::main);
  }
}

Exchange RawFrames::send_reply_optional(const Message& message, Duration wait, Client client) {
  Exchange exchange = transmit(message, client);
  receive(exchange, wait, client);
  return exchange;
}

Exchange RawFrames::send_expecting_silence(const Message& message, Duration wait) {
  Exchange exchange = transmit(message);
  context_.port().connection().receive(exchange, context_.session.timeouts(wait));
  if (!exchange.received.empty() || exchange.closed) context_.session.mark_out_of_sync(exchange.request);
  if (exchange.is_answered() && is_lost(exchange)) context_.note_trouble(exchange.evidence());
  expect(exchange).unanswered();
  return exchange;
}

Exchange RawFrames::repeat_while_busy(const std::function<Exchange()>& once) {
  return context_.session.repeat_while_busy(once);
}

void RawFrames::receive(Exchange& exchange, Duration wait, Client client, bool watch) {
  ReplyTimeouts timeouts = context_.session.timeouts(wait);
  if (!watch) timeouts.watch.reset();
  context_.connection(client).receive(exchange, timeouts);
  review(exchange, client);
}

void RawFrames::receive_despite_collision(Exchange& exchange) {
  try {
    receive(exchange, context_.session.silence());
  } catch (const EchoDamaged&) {
    drain();
  }
}

void RawFrames::receive_all(std::vector<Exchange>& exchanges) {
  Session& session = context_.session;
  context_.has_overlapped = true;
  context_.port().connection().receive_all(exchanges, session.timeouts(session.timeout()));
  for (const Exchange& exchange : exchanges) {
    if (!exchange.is_answered()) session.mark_out_of_sync();
    review(exchange, Client::main);
  }
}

bool RawFrames::await_reply_start() {
  Connection& connection = context_.port().connection();
  return connection.await_byte(connection.last_activity() + context_.session.timeout() +
                               context_.port().traits().receive_latency);
}

Bytes RawFrames::listen(Duration wait, Client client) {
  return context_.connection(client).listen_until(context_.device.now() + wait);
}

void RawFrames::drain() {
  const LinkTraits& link = context_.port().traits();
  context_.port().connection().drain(context_.session.silence() + link.receive_latency,
                                     3 * context_.session.timeout() + link.transfer_time(1024).high);
}

void RawFrames::resynchronise() {
  Session& session = context_.session;
  if (session.is_in_sync()) session.mark_out_of_sync();
  const Session::Recovery recovery = session.recover();
  if (!recovery.first_miss) return;
  context_.note_missed_probe(*recovery.first_miss);
  fail_for_missed_probe(recovery);
}

void RawFrames::await_recovery() {
  Session& session = context_.session;
  if (session.is_in_sync()) session.mark_out_of_sync();
  if (const Session::Recovery recovery = session.recover(); !recovery.answers)
    fail_for_missed_probe(recovery);
}

void RawFrames::measure_precisely() {
  context_.measures_precisely = true;
  context_.port().connection().set_precise(true);
}

const std::optional<Exchange>& RawFrames::slowest_reply() const {
  return context_.session.slowest_reply();
}

RawFrames::Losses RawFrames::losses() const {
  const LineLosses& losses = context_.session.losses();
  if (losses.lost == 0) return {};
  return {static_cast<double>(losses.lost) / static_cast<double>(losses.requests), losses.describe(),
          losses.examples};
}

void RawFrames::count_losses() {
  context_.repeat_policy = {};
}

std::string RawFrames::unstated_pacing() const {
  std::vector<std::string> attributes = context_.session.unstated_pacing(context_.restorer.writer().lag());
  if (context_.port().traits().medium == Medium::wire)
    std::erase_if(attributes, [](const std::string& attribute) { return attribute.starts_with("gap="); });
  return attributes.empty() ? "" : "<pacing " + join(attributes, " ") + "/>";
}

bool RawFrames::shows_writes_late() const {
  return context_.session.adapts() && context_.restorer.writer().lag() > 0s;
}

unsigned RawFrames::busy_replies() const {
  return context_.port().busy_replies;
}

}  // namespace mbconform
