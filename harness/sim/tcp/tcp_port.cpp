#include "harness/sim/tcp/tcp_port.hpp"

#include <algorithm>

namespace mbconform::sim {
namespace {

constexpr unsigned unstated_connections = 8;
constexpr Duration processing_time = 100us;

}  // namespace

void TcpPort::on_connect(ConnectionId connection, Instant now) {
  std::size_t slots = profile_.tcp.connections.value_or(unstated_connections);
  if (fault_.is("tcp-fewer-connections")) --slots;
  std::erase_if(residue_.leaked_slots, [&](Instant free_at) { return free_at <= now; });

  if (clients_.size() + residue_.leaked_slots.size() >= slots) {
    if (fault_.is("tcp-excess-client-hangs")) return drop(connection, now + hang_time);
    if (fault_.is("tcp-excess-client-refused") || !residue_.leaked_slots.empty())
      return drop(connection, now);
    drop(std::ranges::min_element(clients_, {}, &Client::last_used)->connection, now);
  }
  clients_.push_back(
      {.connection = connection, .last_used = now, .ready_at = now + conditions_.after_connect});
  if (now < residue_.orphaned_until) clients_.back().buffer = std::exchange(residue_.orphaned_bytes, {});
}

void TcpPort::on_bytes(ConnectionId connection, ByteView bytes, Instant now) {
  Client* client = find(connection);
  if (client == nullptr) return;
  client->last_used = now;
  if (buffer_of(*client).empty()) start_request(*client, now);
  append(buffer_of(*client), bytes);

  // Any request may end the connection, so the client is looked up afresh for each.
  for (; client != nullptr; client = find(connection)) {
    Bytes& buffer = buffer_of(*client);
    const Adu adu = take_adu(buffer, fault_);
    if (adu.state == Adu::State::incomplete) {
      const bool has_header = buffer.size() >= mbap_header_size;
      if (has_header ? fault_.is("tcp-split-pdu-fails") : fault_.is("tcp-split-header-fails")) buffer.clear();
      break;
    }
    if (fault_.is("tcp-later-requests-lost")) buffer.clear();
    const bool is_too_early = client->is_too_early;
    start_request(*client, now);
    if (adu.state != Adu::State::complete) {
      take_impossible_length(connection, adu, now);
    } else if (!is_too_early) {
      take_request(connection, adu, now);
    }
  }
  unblock(now);
}

void TcpPort::on_close(ConnectionId connection, Instant now) {
  outbox_.cancel(connection);
  const Client* client = find(connection);
  if (client == nullptr) return;
  if (fault_.is("tcp-slots-leak")) residue_.leaked_slots.push_back(now + hang_time);
  if (fault_.is("tcp-leftover-poisons-next") && !client->buffer.empty()) {
    residue_.orphaned_bytes = client->buffer;
    residue_.orphaned_until = now + hang_time;
  }
  residue_.shared_buffer.clear();
  std::erase_if(clients_, [&](const Client& other) { return other.connection == connection; });
  unblock(now);
}

std::vector<SocketAction> TcpPort::on_timer(Instant now) {
  std::vector<SocketAction> actions = outbox_.take_due(now);
  if (std::ranges::any_of(actions, [](const SocketAction& action) { return !action.bytes.empty(); }))
    last_reply_ = now;
  return actions;
}

void TcpPort::power_cycle(Instant now) {
  outbox_.abort(now);
  for (const Client& client : clients_) outbox_.close(client.connection, now);
  clients_.clear();
  residue_ = {};
}

TcpPort::Client* TcpPort::find(ConnectionId connection) {
  const auto found = std::ranges::find(clients_, connection, &Client::connection);
  return found == clients_.end() ? nullptr : &*found;
}

Bytes& TcpPort::buffer_of(Client& client) {
  return fault_.is("tcp-shared-buffer") ? residue_.shared_buffer : client.buffer;
}

void TcpPort::start_request(Client& client, Instant now) const {
  const Duration gap = std::max<Duration>(conditions_.gap, fault_.is("tcp-slow-after-reply") ? 100ms : 0ms);
  client.is_too_early = now < client.ready_at || (gap > 0ns && now < last_reply_ + gap);
}

void TcpPort::drop(ConnectionId connection, Instant due) {
  std::erase_if(clients_, [&](const Client& client) { return client.connection == connection; });
  outbox_.close(connection, due);
}

void TcpPort::take_request(ConnectionId connection, const Adu& adu, Instant now) {
  if (adu.header.protocol != 0 && !fault_.is("tcp-protocol-id-unchecked")) {
    if (fault_.is("tcp-dead-after-foreign-protocol")) drop(connection, now + hang_time);
    return;
  }
  if (server_.is_deaf(now) || is_overlooked(connection, adu)) return;
  const Reply reply = reply_to(adu, now);
  if (reply.pdu.empty()) return;
  if (reply.is_exception && fault_.within(Function{adu.pdu[0]}).is("tcp-exception-closes"))
    return drop(connection, now);

  MbapHeader header = adu.header;
  if (fault_.is("tcp-unit-id-not-copied")) header.unit = unit_;
  const ConnectionId recipient = fault_.is("tcp-reply-to-newest") ? clients_.back().connection : connection;
  outbox_.send(recipient, reply_adu(header, reply.pdu, fault_), reply_time(connection, reply, now));
  if (conditions_.closes_after_reply || fault_.is("tcp-closes-after-reply")) drop(connection, now);
}

void TcpPort::take_impossible_length(ConnectionId connection, const Adu& adu, Instant now) {
  const std::uint16_t length = adu.header.length;
  if ((length == 0 && fault_.is("tcp-length-0-answered")) ||
      (length == 1 && fault_.is("tcp-length-1-answered"))) {
    const Bytes flag_alone{adu.pdu.empty() ? exception_flag : low_byte(adu.pdu[0] | exception_flag)};
    return outbox_.send(connection, reply_adu(adu.header, flag_alone, fault_), now + processing_time);
  }
  const bool hangs = length > max_pdu_size && fault_.is("tcp-huge-length-hangs");
  if (hangs) server_.hang(now);
  drop(connection, hangs ? now + hang_time : now);
}

bool TcpPort::is_overlooked(ConnectionId connection, const Adu& adu) const {
  return (fault_.is("tcp-largest-request-dropped") && adu.pdu.size() == max_pdu_size) ||
         (fault_.is("tcp-oversize-write-dropped") && adu.pdu.size() > max_pdu_size) ||
         (fault_.is("tcp-unit-255-ignored") && adu.header.unit == UnitId::direct) ||
         (fault_.is("tcp-unit-0-ignored") && adu.header.unit == UnitId::broadcast) ||
         (fault_.is("tcp-no-request-queue") && outbox_.has_waiting(connection));
}

Reply TcpPort::reply_to(const Adu& adu, Instant now) {
  const UnitId unit = adu.header.unit;
  const bool is_direct = profile_.tcp.direct && (unit == UnitId::direct || unit == UnitId::broadcast);
  if (Server* const recipient = is_direct ? &server_ : server_.unit_at(unit, unit_)) {
    server_.note_foreign_message(recipient);
    return recipient->serve(adu.pdu, Addressing::unicast, now);
  }
  server_.note_foreign_message();
  if (server_.is_listen_only()) return {};
  return {exception_pdu(Function{adu.pdu[0]}, ExceptionCode::gateway_target), true};
}

Instant TcpPort::reply_time(ConnectionId connection, const Reply& reply, Instant now) {
  if (fault_.is("tcp-no-request-queue")) return now + 80ms;
  if (fault_.is("tcp-replies-lag")) {
    outbox_.hurry(connection, now + processing_time);
    if (clients_.size() > 1) return now + hang_time;
  }
  if (fault_.is("tcp-half-request-blocks") && is_blocked_by_half_request(connection)) return now + hang_time;
  return now + std::max(processing_time, reply.delay);
}

bool TcpPort::is_blocked_by_half_request(ConnectionId connection) const {
  return std::ranges::any_of(
      clients_, [&](const Client& other) { return other.connection != connection && !other.buffer.empty(); });
}

void TcpPort::unblock(Instant now) {
  if (!fault_.is("tcp-half-request-blocks")) return;
  for (const Client& client : clients_) {
    if (!is_blocked_by_half_request(client.connection))
      outbox_.hurry(client.connection, now + processing_time);
  }
}

}  // namespace mbconform::sim
