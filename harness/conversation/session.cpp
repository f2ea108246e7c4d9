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
/// Six repeats. A device that is busy for no longer needs no word in its profile.
constexpr Duration usual_busy_time = 1260ms;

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

void LineLosses::add(const Evidence& frames) {
  constexpr std::uint64_t most_examples = 5;
  if (++lost <= most_examples) examples.insert(examples.end(), frames.begin(), frames.end());
}

std::string LineLosses::describe() const {
  return fmt::format("{} of {} requests ({:.2g}%) got no intact reply, and did when they were repeated", lost,
                     requests,
                     100.0 * static_cast<double>(lost) / static_cast<double>(std::max(requests, lost)));
}

bool is_lost(const Exchange& exchange) {
  if (!exchange.is_answered() || exchange.is_from_gateway()) return true;
  return exchange.defect &&
         (exchange.defect->rule == FormRule::crc || exchange.defect->rule == FormRule::stray_bytes);
}

Exchange Session::repeat_while_busy(const std::function<Exchange()>& once) {
  const Duration patience =
      adapts_ ? std::max(profile_.pacing.busy.value_or(10s), usual_busy_time) : usual_busy_time;
  Clock& clock = port_.clock();
  Exchange exchange = once();
  if (exchange.ambiguous && reach_of(exchange.request).written.empty()) exchange = once();
  Duration waited{};
  for (Duration pause = 20ms; exchange.exception() == ExceptionCode::busy;
       pause = std::min<Duration>(2 * pause, 640ms)) {
    ++port_.busy_replies_awaited;
    if (waited >= patience) return exchange;
    clock.sleep_until(clock.now() + pause);
    waited += pause;
    exchange = once();
  }
  longest_busy_ = std::max(longest_busy_, waited);
  return exchange;
}

void Session::adapt_to_bench() {
  adapts_ = true;
  for (const UnitId unit : profile_.addresses(unit_)) port_.own_units.insert(unit);
  const Pacing& stated = profile_.pacing;
  if (port_.framer().needs_silence_between_frames()) {
    pause_ = std::max(pause_, stated.gap.value_or(0s));
  } else {
    port_.pacing.gap = std::max(port_.pacing.gap, stated.gap.value_or(0s));
  }
  if (port_.traits().medium != Medium::network && port_.traits().medium != Medium::tunnel) return;
  port_.pacing.after_connect = std::max(port_.pacing.after_connect, stated.after_connect.value_or(0s));
  port_.pacing.reconnects = port_.pacing.reconnects || stated.reconnects;
}

std::vector<std::string> Session::unstated_pacing(Duration lag) const {
  const Pacing& stated = profile_.pacing;
  std::vector<std::string> attributes;
  const auto add = [&](std::string_view name, Duration found, Duration known) {
    if (found > known) attributes.push_back(fmt::format("{}=\"{}ms\"", name, (found + 9ms) / 10ms * 10));
  };
  add("gap", found_pause_.value_or(port_.pacing.gap), stated.gap.value_or(0s));
  add("after-connect", port_.pacing.after_connect, stated.after_connect.value_or(0s));
  // The lag that is waited for has a margin.
  add("settle", lag, stated.settle.value_or(0s) * 2);
  add("busy", longest_busy_, std::max(usual_busy_time, stated.busy.value_or(0s) + 640ms));
  if (port_.pacing.reconnects && !stated.reconnects) attributes.emplace_back(R"(reconnect="each-request")");
  return attributes;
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
  ++losses_.requests;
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

std::optional<Exchange> Session::first_reply(Exchange& last) {
  const std::vector<Bytes> candidates = probes_of(profile_);
  std::optional<Exchange> best;
  for (std::size_t attempt = 0; attempt < std::max<std::size_t>(3, candidates.size()); ++attempt) {
    const Bytes& candidate = candidates.at(attempt % candidates.size());
    // The first wait is long, to tell a slow device from none.
    Exchange exchange =
        repeat_while_busy([&] { return try_request(candidate, attempt == 0 ? 3 * timeout_ : timeout_); });
    if (shows_life(exchange) && (!best || is_clean(exchange))) best = exchange;
    if (is_clean(exchange)) break;
    if (exchange.is_answered() || !last.is_answered()) last = std::move(exchange);
  }
  return best;
}

std::vector<std::string> Session::make_contact() {
  Exchange last;
  std::optional<Exchange> best = first_reply(last);
  // Each try was on a new connection, and some servers are deaf on one that has just been opened.
  const Duration stated = port_.pacing.after_connect;
  for (const Duration delay : {1500ms, 5000ms}) {
    if (best || !adapts_ || port_.traits().medium != Medium::network || last.is_answered() || last.closed ||
        delay <= stated)
      continue;
    port_.pacing.after_connect = delay;
    if (Exchange exchange = try_request(probes_of(profile_).at(0), timeout_); shows_life(exchange))
      best = std::move(exchange);
  }
  if (!best) {
    port_.pacing.after_connect = stated;
    throw DeviceSilent(explain_silence(last));
  }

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
  if (adapts_ && port_.traits().medium == Medium::network) calibrate_server();
  if (const Bytes longer = longer_probe(profile_, probes_.front()); !longer.empty() && probes_are_clean_) {
    Exchange exchange = try_request(longer, timeout_);
    if (adapts_ && (is_lost(exchange) || exchange.exception() == ExceptionCode::busy)) exchange = ask(longer);
    if (is_clean(exchange)) probes_.push_back(longer);
  }
  return notes;
}

bool Session::takes_requests_in_a_row() {
  const auto is_served = [&] {
    return shows_life(adapts_ ? repeat_while_busy([&] { return try_request(probes_.front(), timeout_); })
                              : try_request(probes_.front(), timeout_));
  };
  // A request that the line has lost says nothing of the device, so a miss must come three times.
  for (int round = 0; round < (can_lose_frames() ? 3 : 1); ++round) {
    // After a miss, the pause may be one that suffices only when the host stalls.
    int left = can_lose_frames() && (round > 0 || found_pause_) ? 8 : 2;
    while (left > 0 && is_served()) --left;
    if (left > 0) continue;
    if (round > 0) losses_.add({});
    return true;
  }
  return false;
}

void Session::calibrate_server() {
  Port::Pacing& pacing = port_.pacing;
  Exchange next = try_request(probes_.front(), timeout_);
  // The client may not have seen yet that the server has closed, so the next request may go either way.
  if (!pacing.reconnects &&
      (next.closed ||
       (next.is_answered() && port_.connection().listen_until(port_.clock().now() + 20ms).empty() &&
        port_.connection().is_closed()))) {
    pacing.reconnects = true;
    next = try_request(probes_.front(), timeout_);
    pacing.reconnects = next.is_answered();
  }
  if (next.is_answered() && (!port_.pacing.reconnects || takes_requests_in_a_row())) return;
  const Duration stated = pacing.gap;
  for (const Duration gap : {stated, stated + 25ms, stated + 150ms, stated + 600ms, stated + 1500ms}) {
    pacing.gap = gap;
    if (takes_requests_in_a_row()) return;
  }
  pacing.gap = stated;  // It misses requests for some other reason.
}

void Session::calibrate_pause(std::vector<std::string>& notes) {
  const Duration usual = pause_;
  std::vector<Duration> pauses{usual, 3 * usual + 5ms, 3 * usual + 50ms, 3 * usual + 250ms};
  if (adapts_) pauses.insert(pauses.end(), {usual + 600ms, usual + 1500ms});
  for (const Duration pause : pauses) {
    pause_ = pause;
    if (pause != usual) found_pause_ = pause;
    if (!takes_requests_in_a_row()) continue;
    // The adapter's latency may have lengthened that pause, and another time it will not. This also gives
    // extra bytes after a reply the time to come through.
    const LinkTraits& link = port_.traits();
    if (link.medium == Medium::wire)
      pause_ += std::min<Duration>(link.receive_latency + link.send_latency, 18ms);
    if (pause != usual) {
      found_pause_ = pause_;
      notes.push_back(
          fmt::format("the device missed a request that came soon after a reply, so mbconform now waits {} "
                      "after each reply",
                      format_duration(pause_)));
    }
    return;
  }
  found_pause_.reset();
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
      : port_.echoes == true ? " (only the adapter's echo came)"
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
  // Noise that comes in place of a reply has no reply time.
  const bool is_reply = can_lose_frames() ? !is_lost(exchange) : exchange.is_answered();
  if (is_reply && (!slowest_reply_ || exchange.reply_time.low > slowest_reply_->reply_time.low))
    slowest_reply_ = exchange;
  if (exchange.is_answered() || exchange.closed) return;
  connection.receive(exchange, timeouts(timeout_));
  exchange.waited = timeout_;
  exchange.late = !exchange.received.empty();
  if (!exchange.late && !port_.framer().has_transaction_ids())
    port_.unanswered.push_back({exchange.sent, port_.clock().now() + 10 * timeout_});
}

Exchange Session::ask(ByteView pdu, unsigned unit_offset, const std::function<Bytes(ByteView)>& mask) {
  Exchange exchange = ask_once(pdu, unit_offset, mask);
  const Reach reach = reach_of(pdu);
  if (!can_lose_frames() || !is_lost(exchange) || !reach.written.empty() || !reach.records_written.empty())
    return exchange;
  const Evidence first = exchange.evidence();
  for (int round = 0; round < 2 && is_lost(exchange); ++round) exchange = ask_once(pdu, unit_offset, mask);
  if (!is_lost(exchange)) losses_.add(first);
  return exchange;
}

Exchange Session::ask_once(ByteView pdu, unsigned unit_offset, const std::function<Bytes(ByteView)>& mask) {
  return repeat_while_busy([&] {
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
    Exchange exchange = repeat_while_busy([&] {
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
