#include "harness/runner/device.hpp"

#include <fmt/core.h>

#include <utility>

#include "harness/input/text.hpp"
#include "harness/modbus/requests.hpp"
#include "harness/runner/expect.hpp"
#include "harness/runner/groups.hpp"
#include "harness/runner/keeper.hpp"
#include "harness/runner/plan.hpp"
#include "harness/runner/requirements.hpp"

namespace mbconform {
namespace {

constexpr Duration long_wait = 1s;

[[noreturn]] void blame_for_defect(const Exchange& exchange) {
  const Function function{exchange.request.empty() ? std::uint8_t{} : exchange.request[0]};
  fail(requirement::form(exchange.defect->rule, function), exchange.defect->text, exchange.evidence());
}

}  // namespace

void blame_for_miss(const Session::Recovery& recovery) {
  const Exchange& miss = recovery.first_miss.value();
  if (miss.defect && recovery.answers) blame_for_defect(miss);
  const std::string fact = miss.closed ? "the device dropped the connection"
                                       : "the next good request got " + miss.describe_result();
  fail(miss.closed ? requirement::keeps_connection() : requirement::keeps_answering(),
       fact + (recovery.answers ? "; it answered again later" : ", and it did not come back"),
       miss.evidence());
}

Device::Device(Setup setup) : setup_(std::move(setup)), random_(setup_.seed) {}

Device::~Device() = default;

Exchange Device::while_busy(const std::function<Exchange()>& once) {
  return repeat_while_busy(session().port().clock(), once);
}

Connection& Device::connection(Client client) {
  return client == Client::main ? session().port().connection() : *clients_.at(client);
}

void Device::save_before(const Classification& action) {
  const Keeper::Fetch read_old = [this](const Bytes& pdu) {
    const FurtherUnit* const further = std::exchange(further_, nullptr);
    Exchange exchange = fetch(pdu);
    further_ = further;
    return exchange;
  };
  for (const Span& span : action.written) setup_.keeper.save(span, read_old);
  for (const RecordSpan& span : action.records_written) setup_.keeper.save(span, read_old);
  if (action.enters_listen_only) setup_.keeper.save_listen_only();
}

void Device::preserve(Span span) {
  save_before({.written = {span}});
}

void Device::refuse_unasked(const Bytes& bytes) {
  if (bytes.empty()) return;
  session().lose_step();
  fail(requirement::form(link().framing() == Framing::rtu ? FormRule::stray_bytes : FormRule::length_field),
       "the device sent bytes that no request asked for",
       {{"received", to_hex(slice(bytes, 0, 300)), "unasked"}});
}

void Device::clear_to_send(ByteView bytes, Client client) {
  const Classification action =
      classify(whole_profile(), link().framing(), {session().unit(), unused_unit()}, bytes);
  setup_.gate.admit(action, to_hex(slice(masked(profile(), link().framing(), bytes), 0, 24)));
  if (client == Client::main && !session().is_in_step()) resume();
  save_before(action);
}

Exchange Device::begin(const Bytes& frame, std::size_t size) {
  clear_to_send(frame, Client::main);
  Exchange exchange = connection(Client::main).transmit(slice(frame, 0, size));
  unsent_ = slice(frame, size);
  return exchange;
}

void Device::finish_sending(Exchange& begun) {
  const Exchange rest = connection(Client::main).transmit(std::exchange(unsent_, {}));
  append(begun.sent, rest.sent);
  begun.request = split_request(begun.framing, begun.sent).pdu;
  begun.pieces.push_back(rest.pieces.front());
}

Exchange Device::transmit(const Message& message, Client client) {
  const Bytes bytes = message.bytes();
  clear_to_send(bytes, client);
  Connection& line = connection(client);
  if (precise_) line.set_precise(true);
  if (!message.start) refuse_unasked(line.listen_until(now()));
  session().port().recorder().check_stop();
  Bytes shown = masked(profile(), link().framing(), bytes);
  if (shown == bytes) return line.transmit(message);
  Message guarded = message;
  guarded.shown = std::move(shown);
  return line.transmit(guarded);
}

void Device::review(const Exchange& exchange, Client client) {
  if (!exchange.received.empty() && !exchange.request.empty()) {
    setup_.attempt.reply_times.push_back(
        {exchange.request[0], exchange.reply_time.low, exchange.reply_time.high});
  }
  if (exchange.glitched && !std::exchange(noted_glitch_, true))
    note("a stray 0x00 or 0xFF stood beside a reply; a floating line can cause that");
  if (client == Client::main && (exchange.defect || exchange.closed)) session().lose_step(exchange.request);
  if (exchange.ambiguous && !reach_of(exchange.request).written.empty()) {
    inconclusive("the reply cannot be told from a late one to an earlier request; run the case again",
                 exchange.evidence());
  }
  if (exchange.defect && !exchange.late && !exchange.ambiguous) blame_for_defect(exchange);
}

Exchange Device::send(const Message& message, Client client) {
  Exchange exchange = transmit(message, client);
  session().collect(exchange, connection(client));
  if (client == Client::main && !exchange.is_answered()) session().lose_step(exchange.request);
  review(exchange, client);
  return exchange;
}

void Device::receive(Exchange& exchange, Duration wait, Client client, bool watch) {
  Patience patience = session().patience(wait);
  if (!watch) patience.watch.reset();
  connection(client).receive(exchange, patience);
  review(exchange, client);
}

void Device::receive_despite_collision(Exchange& exchange) {
  try {
    receive(exchange, silence());
  } catch (const EchoSpoilt&) {
    drain();
  }
}

Exchange Device::offer(const Message& message, Duration wait, Client client) {
  Exchange exchange = transmit(message, client);
  receive(exchange, wait, client);
  return exchange;
}

Exchange Device::send_ignored(const Message& message, Duration wait) {
  Exchange exchange = transmit(message);
  connection(Client::main).receive(exchange, session().patience(wait));
  if (!exchange.received.empty() || exchange.closed) session().lose_step(exchange.request);
  expect(exchange).unanswered();
  return exchange;
}

Exchange Device::ask(ByteView pdu) {
  return while_busy([&] { return send(frame(pdu)); });
}

Exchange Device::ask_vendor(ByteView pdu, std::size_t reply_size) {
  return while_busy([&] {
    Message message{frame(pdu)};
    message.reply_size = reply_size;
    return send(message);
  });
}

Exchange Device::ask_droppable(ByteView pdu) {
  Exchange exchange = while_busy([&] { return offer(frame(pdu), silence()); });
  // A server that ignores the length field may have bytes of it left over. They would shift the next request,
  // and make another function of it, so that one takes a new connection.
  if (!exchange.is_answered() || exchange.framing == Framing::mbap) session().lose_step(pdu);
  return exchange;
}

Exchange Device::fetch(ByteView pdu) {
  Exchange exchange = ask(pdu);
  if (!exchange.is_served()) expect(exchange, requirement::served(Function{pdu[0]})).served();
  return exchange;
}

Values Device::read(Span span) {
  const Span whole = whole_groups(profile(), span, &Block::read_group);
  Values values;
  for (const Span& part : readable_parts(profile(), whole)) {
    const Values more = fetch(request::read(part)).values();
    values.insert(values.end(), more.begin(), more.end());
  }
  values.erase(values.begin(), values.begin() + (span.first.value - whole.first.value));
  values.resize(span.count);
  return values;
}

void Device::receive_all(std::vector<Exchange>& exchanges) {
  connection(Client::main).receive_all(exchanges, session().patience(timeout()));
  for (const Exchange& exchange : exchanges) {
    if (!exchange.is_answered()) session().lose_step();
    review(exchange, Client::main);
  }
}

bool Device::await_reply_start() {
  Connection& line = connection(Client::main);
  return line.await_byte(line.last_activity() + timeout() + link().receive_latency);
}

Bytes Device::listen(Duration wait, Client client) {
  return connection(client).listen_until(now() + wait);
}

void Device::drain() {
  connection(Client::main)
      .drain(silence() + link().receive_latency, 3 * timeout() + link().transfer_time(1024).high);
}

void Device::resume() {
  if (session().is_in_step()) session().lose_step();
  if (const Session::Recovery recovery = session().recover(); recovery.first_miss) blame_for_miss(recovery);
}

void Device::revive() {
  if (session().is_in_step()) session().lose_step();
  if (const Session::Recovery recovery = session().recover(); !recovery.answers) blame_for_miss(recovery);
}

std::optional<Client> Device::connect() {
  try {
    std::unique_ptr<Connection> opened = session().port().open_another();
    return clients_.emplace(Client{++clients_made_}, std::move(opened)).first->first;
  } catch (const ConnectionRefused&) {
    return std::nullopt;
  }
}

bool Device::is_closed(Client client) {
  refuse_unasked(listen(0s, client));
  return connection(client).is_closed();
}

void Device::disconnect(Client client) {
  if (client == Client::main) return session().port().disconnect();
  connection(client).record_close();
  clients_.erase(client);
}

void Device::wait(Duration duration) {
  const Instant until = now() + duration;
  if (duration >= long_wait && setup_.share_line) {
    setup_.share_line(until);
    session().port().recorder().check_stop();
  }
  refuse_unasked(connection(Client::main).listen_until(until));
  if (!connection(Client::main).is_closed()) return;
  // A server may close a connection that has been idle for long.
  if (duration >= long_wait) session().port().disconnect();
  sleep(until - now());
}

void Device::sleep(Duration duration) {
  const Instant until = now() + duration;
  while (now() < until) {
    session().port().recorder().check_stop();
    session().port().clock().sleep_until(std::min(until, now() + 100ms));
  }
}

void Device::measure_precisely() {
  precise_ = true;
  connection(Client::main).set_precise(true);
}

void Device::perform(const std::string& action) {
  const auto found = setup_.plan.actions.find(action);
  if (found == setup_.plan.actions.end()) skip(fmt::format("the rig has no action '{}'", action));
  const bool moves_breaker = action == "trip";
  setup_.gate.admit(
      {.effects = moves_breaker ? Effect::operate : Effect::read, .operations = moves_breaker ? 1U : 0U},
      "the rig action " + action);
  note("rig action: " + action);
  found->second();
}

void Device::require_operations(unsigned count) const {
  if (count <= operations_left()) return;
  skip(fmt::format("needs {} breaker operations, and the rig's budget and the case's own limit leave {}",
                   count, operations_left()));
}

const std::string& Device::password(const std::string& name) const {
  const auto found = setup_.plan.passwords.find(name);
  if (found == setup_.plan.passwords.end()) skip(fmt::format("the rig has no password '{}'", name));
  return found->second;
}

void Device::finish() {
  // Other clients may have pushed the usual connection out, so a fresh one follows them.
  if (clients_made_ > 0) session().port().disconnect();
  while (!clients_.empty()) disconnect(clients_.begin()->first);
  if (precise_) session().port().end_precision();
}

}  // namespace mbconform
