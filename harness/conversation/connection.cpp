#include "harness/conversation/connection.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "harness/modbus/describe.hpp"
#include "harness/result/outcome.hpp"

namespace mbconform {
namespace {

/// A window of the host's own that is wider than this means that it lost time.
constexpr Duration stall_threshold = 600us;
/// After this many replies that never became whole, a device is not given the full wait for each.
constexpr unsigned most_broken_replies = 3;
constexpr Duration short_wait_for_rest = 100ms;
constexpr Duration wait_for_second_reply = 50ms;
/// A floating line makes a byte at each turnaround, not a stream of them.
constexpr std::size_t most_glitches = 3;

}  // namespace

void Connection::wait_until(Instant moment) {
  receiver_.listen_until(moment - 300us);
  port_.clock().sleep_until(moment);
}

Exchange Connection::transmit(const Message& message) {
  const LinkTraits& traits = port_.traits();
  Exchange exchange{.framing = traits.framing(),
                    .sent = message.bytes(),
                    .shown = message.shown,
                    .reply_size = message.reply_size};
  RequestFrame request = traits.framer().split_request(exchange.sent);
  exchange.request = std::move(request.pdu);
  last_addressed_ = request.unit;
  if (port_.pacing.gap > 0s && !message.start)
    port_.clock().sleep_until(port_.pacing.last_reply + port_.pacing.gap);
  std::optional<Instant> due = message.start;
  std::size_t offset = 0;
  for (const Piece& piece : message.pieces) {
    if (!exchange.pieces.empty()) *due += piece.gap;
    if (due) wait_until(*due);
    const Window written = receiver_.write(piece.bytes, slice(message.shown, offset, piece.bytes.size()));
    offset += piece.bytes.size();
    if (written.latest - due.value_or(written.earliest) > stall_threshold)
      exchange.stalled = exchange.sending_stalled = true;

    // The end is computed from length and baud: tcdrain is wrong in both directions on USB adapters.
    const Interval transfer = traits.transfer_time(piece.bytes.size());
    Window start{written.earliest, std::max(written.latest + traits.send_latency, sent_until_)};
    if (!exchange.pieces.empty())
      start.earliest = std::max(start.earliest, exchange.pieces.back().end.earliest);
    exchange.pieces.push_back({start, {start.earliest + transfer.low, start.latest + transfer.high}});
    sent_until_ = exchange.pieces.back().end.latest;
    due = written.latest + (traits.has_serial_line() ? traits.line.wire_time(piece.bytes.size()) : 0ns);
  }
  port_.recorder().explain([&] { return exchange.describe_sent(); });
  return exchange;
}

std::size_t Connection::skip_glitches(std::size_t offset) const {
  const Bytes& inbox = receiver_.inbox();
  const std::size_t limit = std::min(inbox.size(), offset + most_glitches);
  while (offset < limit && is_glitch(port_.traits(), inbox[offset])) ++offset;
  return offset;
}

void Connection::drop_late_replies(Exchange* current) {
  std::vector<Port::Unanswered>& unanswered = port_.unanswered;
  std::erase_if(unanswered,
                [&](const Port::Unanswered& request) { return request.forget_at < port_.clock().now(); });
  const auto reply_to = [&](ByteView sent) {
    auto frame = port_.framer().find_reply(sent, receiver_.inbox());
    return frame && !frame->defect && frame->offset <= skip_glitches(0) ? frame : std::nullopt;
  };
  while (true) {
    const auto late = std::ranges::find_if(
        unanswered, [&](const Port::Unanswered& request) { return reply_to(request.sent).has_value(); });
    if (late == unanswered.end()) return;
    const ReplyFrame frame = reply_to(late->sent).value();
    if (current != nullptr && reply_to(current->sent)) {
      // It fits both requests, so the late one has come only if another follows.
      receiver_.listen_until(receiver_.last_arrival() + wait_for_second_reply +
                             port_.traits().receive_latency);
      if (skip_glitches(frame.offset + frame.size) == receiver_.inbox().size()) return;
      const auto second =
          port_.framer().find_reply(current->sent, slice(receiver_.inbox(), frame.offset + frame.size));
      current->ambiguous = !second || second->pdu != frame.pdu;
    }
    receiver_.take(frame.offset + frame.size);
    unanswered.erase(late);
    port_.recorder().explain([] { return "a late reply to an earlier request"; });
  }
}

void Connection::drop_foreign_frames() {
  constexpr std::size_t shortest = 4;
  constexpr std::size_t read_request_size = 8;
  const Framer& framer = port_.framer();
  while (!port_.own_units.empty() && framer.needs_silence_between_frames()) {
    const std::size_t start = skip_glitches(0);
    const ByteView bytes = ByteView{receiver_.inbox()}.subspan(start);
    if (bytes.size() < shortest || port_.own_units.contains(UnitId{bytes[0]}) ||
        UnitId{bytes[0]} == last_addressed_)
      return;
    std::size_t size = shortest;
    const std::size_t longest = std::min(bytes.size(), framer.longest_frame());
    while (size <= longest && !framer.is_intact(bytes.first(size))) ++size;
    // A device may reply with a wrong address. Only a request for a read proves that there is another master.
    const bool is_request = size == read_request_size && bytes[1] >= raw(Function::read_coils) &&
                            bytes[1] <= raw(Function::read_input_registers) && bytes[2] != 3;
    if (size > longest || (port_.foreign_frames == 0 && !is_request)) return;
    receiver_.take(start + size);
    ++port_.foreign_frames;
    port_.recorder().explain([] { return "a frame of another master or its device"; });
  }
}

void Connection::pass_foreign_traffic() {
  if (port_.own_units.empty() || !port_.traits().has_serial_line() ||
      skip_glitches(0) == receiver_.inbox().size())
    return;
  receiver_.listen_for_quiet(short_wait_for_rest + port_.traits().receive_latency, port_.clock().now() + 1s);
  drop_foreign_frames();
}

std::optional<ReplyFrame> Connection::await_frame(Exchange& exchange, const ReplyTimeouts& timeouts) {
  const LinkTraits& traits = port_.traits();
  const Instant first_byte_due = exchange.pieces.back().end.latest + timeouts.for_reply +
                                 traits.transfer_time(1).high + traits.receive_latency;
  const Duration for_rest =
      traits.receive_latency + traits.transfer_time(2).high +
      (port_.broken_replies < most_broken_replies ? timeouts.for_rest : short_wait_for_rest);
  const Instant last_byte_due =
      first_byte_due + traits.transfer_time(traits.framer().longest_frame()).high + 2 * timeouts.for_rest;
  while (true) {
    drop_foreign_frames();
    drop_late_replies(&exchange);
    if (auto frame = port_.framer().find_reply(exchange.sent, receiver_.inbox(), exchange.reply_size))
      return frame;
    const bool has_begun = skip_glitches(0) < receiver_.inbox().size();
    if (!receiver_.pull(has_begun ? std::min(receiver_.last_arrival() + for_rest, last_byte_due)
                                  : first_byte_due)) {
      return std::nullopt;
    }
  }
}

void Connection::time_reply(Exchange& exchange, const ReplyFrame& frame) const {
  const LinkTraits& traits = port_.traits();
  const Interval character = traits.transfer_time(1);
  std::vector<Window>& ends = exchange.character_ends;
  ends.reserve(frame.size);
  for (std::size_t index = 0; index < frame.size; ++index) {
    const Window arrival = receiver_.arrival_of(frame.offset + index);
    if (arrival.width() > stall_threshold) exchange.stalled = true;
    ends.push_back({arrival.earliest - traits.receive_latency, arrival.latest});
  }
  // Characters cannot overlap, which narrows the times of those that arrive in one batch.
  for (std::size_t index = 1; index < ends.size(); ++index) {
    ends[index].earliest = std::max(ends[index].earliest, ends[index - 1].earliest + character.low);
    const std::size_t back = ends.size() - 1 - index;
    ends[back].latest = std::min(ends[back].latest, ends[back + 1].latest - character.low);
  }
  const Window start{ends.front().earliest - character.high, ends.front().latest - character.low};
  const Interval time = between(exchange.pieces.back().end, start);
  exchange.reply_time = {std::max(time.low, Duration::zero()), std::max(time.high, Duration::zero())};
}

void Connection::check_stray_bytes(Exchange& exchange, ByteView before, ByteView after) const {
  const auto are_glitches = [&](ByteView strays) {
    return strays.size() <= most_glitches &&
           std::ranges::all_of(strays, [&](std::uint8_t byte) { return is_glitch(port_.traits(), byte); });
  };
  if (exchange.defect || (before.empty() && after.empty())) return;
  if (are_glitches(before) && are_glitches(after)) {
    exchange.glitched = true;
    return;
  }
  const bool leads = !are_glitches(before);
  const FormRule rule = port_.framer().stray_bytes_rule();
  exchange.defect = {rule, fmt::format("stray bytes came {} the reply: {}", leads ? "before" : "after",
                                       to_hex(slice(leads ? before : after, 0, 16)))};
}

void Connection::receive(Exchange& exchange, const ReplyTimeouts& timeouts) {
  exchange.waited = timeouts.for_reply;
  std::optional<ReplyFrame> frame = await_frame(exchange, timeouts);
  if (!receiver_.finish_echo()) throw EchoDamaged{};
  if (!frame) frame = port_.framer().find_reply(exchange.sent, receiver_.inbox());
  if (!frame) {
    receiver_.take(skip_glitches(0));
    if (receiver_.inbox().empty()) {
      exchange.closed = receiver_.is_closed();
      return;
    }
    ++port_.broken_replies;
    frame = port_.framer().salvage_reply(exchange.sent, receiver_.inbox());
  }
  time_reply(exchange, *frame);
  has_replied_ = true;
  port_.pacing.last_reply = receiver_.last_arrival();
  exchange.reply = frame->pdu;
  exchange.defect = frame->defect;
  exchange.received = receiver_.take(frame->offset + frame->size);

  if (exchange.exception() == ExceptionCode::busy) ++port_.busy_replies;

  Bytes after;
  if (timeouts.watch) {
    receiver_.listen_for_quiet(*timeouts.watch, port_.clock().now() + *timeouts.watch + timeouts.for_rest);
    pass_foreign_traffic();
    drop_late_replies(nullptr);
    after = receiver_.take();
  }
  check_stray_bytes(exchange, slice(exchange.received, 0, frame->offset), after);
  append(exchange.received, after);
  port_.recorder().explain(
      [&] { return exchange.defect ? exchange.defect->text : exchange.describe_result(); });
}

void Connection::receive_all(std::vector<Exchange>& exchanges, const ReplyTimeouts& timeouts) {
  std::vector<Exchange*> open;
  open.reserve(exchanges.size());
  for (Exchange& exchange : exchanges) open.push_back(&exchange);
  while (!open.empty()) {
    const Instant deadline = last_activity() + timeouts.for_reply + port_.traits().receive_latency;
    while (!port_.framer().transaction_in(receiver_.inbox()) && receiver_.pull(deadline)) {
    }
    auto next = std::ranges::find_if(open, [&](const Exchange* exchange) {
      return port_.framer().transaction_in(receiver_.inbox()) ==
             port_.framer().transaction_in(exchange->sent);
    });
    if (next == open.end()) next = open.begin();
    receive(**next, {timeouts.for_reply, timeouts.for_rest, std::nullopt});
    open.erase(next);
  }
}

Bytes Connection::listen_until(Instant deadline) {
  receiver_.listen_until(deadline);
  // A long wait on a shared bus fills the inbox.
  while (port_.foreign_frames > 0 && port_.clock().now() < deadline && !receiver_.is_closed()) {
    const std::uint64_t before = port_.foreign_frames;
    drop_foreign_frames();
    if (port_.foreign_frames == before) break;
    receiver_.listen_until(deadline);
  }
  pass_foreign_traffic();
  if (!port_.unanswered.empty() && !receiver_.inbox().empty()) {
    receiver_.listen_for_quiet(short_wait_for_rest, port_.clock().now() + 1s);
    drop_late_replies(nullptr);
  }
  receiver_.take(skip_glitches(0));
  return receiver_.take();
}

bool Connection::await_byte(Instant deadline) {
  while (skip_glitches(0) == receiver_.inbox().size()) {
    if (!receiver_.pull(deadline)) return false;
  }
  return true;
}

void Connection::drain(Duration quiet, Duration longest) {
  const Instant deadline = port_.clock().now() + longest;
  receiver_.listen_until(std::min(last_activity() + quiet, deadline));
  receiver_.listen_for_quiet(quiet, deadline);
  receiver_.finish_echo();
  drop_foreign_frames();
  drop_late_replies(nullptr);
  receiver_.take();
}

}  // namespace mbconform
