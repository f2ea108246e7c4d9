#include "harness/conversation/session.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "harness/input/text.hpp"
#include "harness/modbus/reach.hpp"
#include "harness/modbus/requests.hpp"
#include "harness/profile/behaviours.hpp"
#include "harness/result/outcome.hpp"

namespace mbconform {
namespace {

constexpr Duration default_timeout = 1s;
constexpr Duration comeback_time = 10s;
/// A pty or an adapter blurs gaps by milliseconds; this one is long enough to survive them.
constexpr Duration settling_time = 100ms;

constexpr Duration usual_stall = 10ms;

bool is_clean(const Exchange& exchange) {
  return exchange.is_served() && !exchange.defect;
}

/// The same read of a few more items, whose reply is longer; empty where the block has too few.
Bytes longer_probe(const Profile& profile, ByteView probe) {
  if (Function{probe[0]} > Function::read_input_registers) return {};
  const auto table = static_cast<Table>(probe[0] - 1);
  const Block& block = *profile.block_at(table, WireAddress{word_at(probe, 1)});
  const unsigned count = (holds_bits(table) ? 9U : 2U) * block.read_group;
  const bool fits = count <= block.span.count &&
                    count <= (holds_bits(table) ? profile.limits.read_bits : profile.limits.read_registers);
  return fits ? request::read(block.span.part(0, count)) : Bytes{};
}

}  // namespace

Exchange repeat_while_busy(Clock& clock, const std::function<Exchange()>& once) {
  Exchange exchange = once();
  if (exchange.ambiguous && reach_of(exchange.request).written.empty()) exchange = once();
  for (Duration pause = 20ms; pause < 1s && exchange.exception() == ExceptionCode::busy; pause *= 2) {
    clock.sleep_until(clock.now() + pause);
    exchange = once();
  }
  return exchange;
}

Session::Session(Port& port, const Profile& profile, UnitId unit, std::optional<Duration> timeout)
    : port_(port),
      profile_(profile),
      unit_(unit),
      home_{unit, port.traits().line},
      timeout_(timeout.value_or(std::max(default_timeout, profile.timing.response.value_or(0s)))) {
  // A little over t3.5, so that only the timing cases meet the limit itself.
  if (port.framer().needs_silence_between_frames()) pause_ = port.traits().line.t35() * 3 / 2;
}

void Session::move_to(const BusAddress& place) {
  unit_ = place.unit;
  port_.set_line(place.line);
}

Duration Session::pause() const {
  const LineSettings& line = port_.traits().line;
  return line == home_.line ? pause_ : pause_ + line.t35() * 3 / 2;
}

Duration Session::silence() const {
  const LinkTraits& link = port_.traits();
  // A response time that is promised at one baud rate says nothing of a slower line.
  if (link.line.baud < behaviours_of(profile_).response_baud.value_or(0)) return timeout_;
  // The latency is added by whoever waits. What relays a pty or a tunnel can stall beyond it, and join two
  // frames.
  const bool is_relayed = link.medium == Medium::pty || link.medium == Medium::tunnel;
  const Duration gap = is_relayed                    ? settling_time
                       : link.medium == Medium::wire ? 4 * link.line.t35() + usual_stall
                                                     : usual_stall;
  // A device that misses its deadline fails the case about that, and is waited for in the others.
  const Duration slowest = slowest_reply_ ? slowest_reply_->reply_time.low * 3 / 2 : 0s;
  return std::min(timeout_, std::max({profile_.timing.response.value_or(timeout_), gap, slowest}));
}

Bytes Session::frame(ByteView pdu, UnitId unit) {
  if (!port_.framer().has_transaction_ids()) return port_.framer().encode(unit, pdu, {});
  // The high byte stays from 01 to 04: a server that has lost its place in the stream takes it for the
  // function.
  const unsigned transaction = 0x0100 + transactions_++ % 0x0400;
  return port_.framer().encode(unit, pdu, TransactionId{low_word(transaction)});
}

Bytes Session::probe(ByteView other) const {
  const auto reply_size = [](ByteView read) {
    return packed_size(static_cast<Table>(read[0] - 1), word_at(read, 3));
  };
  const Bytes& usual = probes_.front();
  const bool alike = probes_.size() > 1 && other.size() >= 5 && other[0] == usual[0] &&
                     reply_size(other) == reply_size(usual);
  return alike ? probes_.back() : usual;
}

bool Session::shows_life(const Exchange& exchange) const {
  if (probes_are_clean_) return is_clean(exchange);
  return exchange.is_answered() && port_.framer().resembles_reply(exchange.sent, exchange.received) &&
         !exchange.is_from_gateway();
}

Exchange Session::try_request(ByteView pdu, Duration wait) {
  if (port_.connection().is_closed() ||
      (!in_sync_ && port_.framer().resynchronisation(unit_).needs_new_connection))
    port_.disconnect();
  Connection& connection = port_.connection();
  connection.drain(in_sync_ ? pause() : settling_time, timeout_);
  if (port_.traits().has_serial_line()) connection.watch_for_echo();
  Exchange exchange = connection.transmit(frame(pdu, unit_));
  try {
    connection.receive(exchange, timeouts(wait));
  } catch (const EchoDamaged&) {
    // It counts as unanswered: the device may have been sending still.
  }
  in_sync_ = exchange.is_answered() && !exchange.defect;
  return exchange;
}

std::vector<std::string> Session::make_contact() {
  const std::vector<Bytes> candidates = probes_of(profile_);
  std::optional<Exchange> best;
  Exchange last;
  for (std::size_t attempt = 0; attempt < std::max<std::size_t>(3, candidates.size()); ++attempt) {
    const Bytes& candidate = candidates.at(attempt % candidates.size());
    // The first wait is long, to tell a slow device from none.
    Exchange exchange = repeat_while_busy(
        port_.clock(), [&] { return try_request(candidate, attempt == 0 ? 3 * timeout_ : timeout_); });
    if (shows_life(exchange) && (!best || is_clean(exchange))) best = exchange;
    if (is_clean(exchange)) break;
    if (exchange.is_answered() || !last.is_answered()) last = std::move(exchange);
  }
  if (!best) throw DeviceSilent(explain_silence(last));

  std::vector<std::string> notes;
  probes_ = {best->request};
  probes_are_clean_ = is_clean(*best);
  port_.echoes = port_.echoes.value_or(false);
  if (*port_.echoes)
    notes.emplace_back("the adapter echoes what it sends; mbconform checks the echo and then ignores it");
  if (port_.traits().medium == Medium::wire &&
      best->character_ends.front().latest < best->pieces.back().end.earliest) {
    port_.forget_wire();
    notes.emplace_back(
        "the reply came faster than a real serial line allows, so this port is virtual, and t1.5 and t3.5 "
        "are not tested");
  }
  if (best->reply_time.high > timeout_ * 9 / 10) {
    timeout_ = 2 * best->reply_time.high;
    notes.push_back(fmt::format("the first reply took {}, so the timeout is raised to {}",
                                format_duration(best->reply_time.high), format_duration(timeout_)));
  }
  if (port_.framer().needs_silence_between_frames()) calibrate_pause(notes);
  if (const Bytes longer = longer_probe(profile_, probes_.front()); !longer.empty() && probes_are_clean_) {
    if (is_clean(try_request(longer, timeout_))) probes_.push_back(longer);
  }
  return notes;
}

void Session::calibrate_pause(std::vector<std::string>& notes) {
  const Duration usual = pause_;
  for (const Duration pause : {usual, 3 * usual + 5ms, 3 * usual + 50ms, 3 * usual + 250ms}) {
    pause_ = pause;
    if (!shows_life(try_request(probes_.front(), timeout_)) ||
        !shows_life(try_request(probes_.front(), timeout_)))
      continue;
    // The adapter's latency may have lengthened that pause, and another time it will not. This also gives
    // extra bytes after a reply the time to come through.
    const LinkTraits& link = port_.traits();
    if (link.medium == Medium::wire)
      pause_ += std::min<Duration>(link.receive_latency + link.send_latency, 18ms);
    if (pause != usual) {
      notes.push_back(
          fmt::format("the device missed a request that came soon after a reply, so mbconform now waits {} "
                      "after each reply",
                      format_duration(pause_)));
    }
    return;
  }
  pause_ = usual;  // It misses requests for some other reason.
}

std::string Session::explain_silence(const Exchange& last) const {
  const std::string fact = fmt::format("unit {} does not answer on {}", raw(unit_), port_.describe());
  if (last.is_from_gateway()) {
    return fmt::format(
        "{}: a gateway reports {}. Check the unit, and the gateway's baud rate, parity and wiring", fact,
        last.describe_result());
  }
  const std::string heard =
      last.is_answered() ? fmt::format(" (only these bytes came: {})", to_hex(slice(last.received, 0, 16)))
      : last.closed      ? " (it closes the connection)"
      : port_.echoes     ? " (only the adapter's echo came)"
                         : "";
  if (!port_.traits().has_serial_line()) {
    return fact + heard +
           ". Check the unit address (a TCP device may need 255). Check that the port uses Modbus TCP and "
           "not RTU over TCP, and that no other client is connected";
  }
  return fact + heard +
         ". Check the baud rate, the parity and stop bits, the unit address, the wiring (A and B swapped, or "
         "no common wire) and the power";
}

void Session::collect(Exchange& exchange, Connection& connection) {
  connection.receive(exchange, timeouts(timeout_));
  if (exchange.is_answered() && (!slowest_reply_ || exchange.reply_time.low > slowest_reply_->reply_time.low))
    slowest_reply_ = exchange;
  if (exchange.is_answered() || exchange.closed) return;
  connection.receive(exchange, timeouts(timeout_));
  exchange.waited = timeout_;
  exchange.late = !exchange.received.empty();
  if (!exchange.late && !port_.framer().has_transaction_ids())
    port_.unanswered.push_back({exchange.sent, port_.clock().now() + 10 * timeout_});
}

Exchange Session::ask(ByteView pdu, unsigned unit_offset, const std::function<Bytes(ByteView)>& mask) {
  return repeat_while_busy(port_.clock(), [&] {
    if ((!in_sync_ || port_.connection().is_closed()) && !recover().answers)
      throw DeviceSilent("the device does not answer");
    Connection& connection = port_.connection();
    connection.drain(pause(), timeout_);
    Message message{frame(pdu, UnitId{low_byte(raw(unit_) + unit_offset)})};
    if (mask) message.shown = mask(message.bytes());
    Exchange exchange = connection.transmit(message);
    in_sync_ = false;
    collect(exchange, connection);
    in_sync_ = true;
    if (!exchange.is_answered() || exchange.defect) mark_out_of_sync(pdu);
    return exchange;
  });
}

void Session::mark_out_of_sync(ByteView last_request) {
  in_sync_ = false;
  last_request_ = slice(last_request, 0);
}

void Session::mark_checkpoint(std::string name) {
  ReplayCheckpoint checkpoint{std::move(name), transactions_, in_sync_};
  port_.recorder().host().begin(checkpoint);
  transactions_ = checkpoint.transactions;
  in_sync_ = checkpoint.in_sync;
}

Exchange Session::send_probe(ByteView pdu) {
  try {
    Exchange exchange = repeat_while_busy(port_.clock(), [&] {
      if (!in_sync_) return try_request(pdu, timeout_);
      // In sync, a closed connection or a stray byte is a finding, so neither is cleared away first.
      Exchange asked = port_.connection().transmit(frame(pdu, unit_));
      port_.connection().receive(asked, timeouts(timeout_));
      return asked;
    });
    if (!exchange.is_answered() && !port_.framer().has_transaction_ids())
      port_.unanswered.push_back({exchange.sent, port_.clock().now() + 3 * timeout_});
    return exchange;
  } catch (const ConnectionRefused&) {
    if (port_.traits().medium == Medium::tunnel) throw;  // What refuses is the rig's serial server.
    port_.recorder().check_stop();
    port_.clock().sleep_until(port_.clock().now() + 200ms);
    return {.framing = port_.traits().framing(),
            .sent = frame(pdu, unit_),
            .request = slice(pdu, 0),
            .closed = true};
  }
}

Session::Recovery Session::recover() {
  const Instant deadline =
      port_.clock().now() + std::max(comeback_time, profile_.timing.restart) + 3 * timeout_;

  Recovery recovery;
  for (unsigned misses = 0; port_.clock().now() < deadline; ++misses) {
    if (misses == 2) {
      const Bytes filler = port_.framer().resynchronisation(unit_).filler;
      if (!filler.empty()) port_.connection().transmit(filler);
    }
    const Bytes request = probe(last_request_);
    Exchange exchange = send_probe(request);
    if (shows_life(exchange)) {
      // The reply may be to an earlier probe, with this one's still to come.
      if (misses > 0 && !port_.framer().has_transaction_ids())
        port_.connection().drain(silence(), 3 * timeout_);
      recovery.answers = in_sync_ = true;
      last_request_.clear();
      break;
    }
    if (!recovery.first_miss) recovery.first_miss = std::move(exchange);
    mark_out_of_sync(request);
    port_.clock().sleep_until(port_.clock().now() + settling_time);
  }
  return recovery;
}

}  // namespace mbconform
