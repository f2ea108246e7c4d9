#include "harness/safety/value_writer.hpp"

#include <algorithm>

#include "harness/modbus/reach.hpp"
#include "harness/modbus/replies.hpp"
#include "harness/modbus/requests.hpp"

namespace mbconform {
namespace {

constexpr int rounds = 2;

/// The values of a read, even if the frame around them is flawed.
std::optional<Values> try_read(Session& session, const Bytes& pdu) {
  const Exchange exchange = session.ask(pdu);
  if (!exchange.is_served() || !could_answer(pdu, exchange.reply)) return std::nullopt;
  return exchange.values();
}

std::optional<Values> try_read(Session& session, Span span) {
  Values values;
  for (const Span& part : readable_parts(session.profile(), span)) {
    const std::optional<Values> more = try_read(session, request::read(part));
    if (!more) return std::nullopt;
    values.insert(values.end(), more->begin(), more->end());
  }
  return values;
}

Values part_of(const Values& values, unsigned offset, unsigned count) {
  return {values.begin() + offset, values.begin() + offset + count};
}

}  // namespace

void ValueWriter::await_effects(Session& session) const {
  if (lag_ > 0s) session.port().clock().sleep_until(last_write_ + lag_);
}

bool ValueWriter::poll(Session& session, const std::function<bool()>& has_shown) {
  Clock& clock = session.port().clock();
  for (Duration pause = 20ms; clock.now() < last_write_ + settle_.value_or(0s);
       pause = std::min<Duration>(2 * pause, 250ms)) {
    clock.sleep_until(clock.now() + pause);
    if (!has_shown()) continue;
    note_lag((clock.now() - last_write_) * 5 / 4);
    return true;
  }
  return false;
}

Exchange ValueWriter::read_once_shown(Session& session, Span span, const std::function<Exchange()>& read) {
  // A device that ignores a write, by fault or by design, would cost the whole time in each case.
  constexpr unsigned most_vain_waits = 2;
  Exchange exchange = read();
  const auto has_values = [&] {
    return exchange.is_served() && could_answer(exchange.request, exchange.reply);
  };
  const auto has_shown = [&] { return !has_values() || !accepted_.is_outdated(span, exchange.values()); };
  if (!has_shown()) {
    unsigned& vain_waits = vain_waits_of_cases_[session.profile().block_at(span.table, span.first)];
    if (vain_waits < most_vain_waits && !poll(session, [&] {
          exchange = read();
          return has_values() && has_shown();
        }))
      ++vain_waits;
  }
  if (has_values()) accepted_.note_read(span, exchange.values());
  return exchange;
}

std::optional<Values> ValueWriter::await(Session& session, const Block& block, Span span,
                                         std::optional<Values> found,
                                         const std::function<bool(const Values&)>& has_shown) {
  if (!settle_ || !found || has_shown(*found) || awaited_in_vain_.contains(&block)) return found;
  if (!poll(session, [&] {
        found = try_read(session, span);
        return found && has_shown(*found);
      }))
    awaited_in_vain_.insert(&block);
  return found;
}

Exchange ValueWriter::write(Session& session, const Bytes& pdu) {
  Exchange exchange = session.ask(pdu);
  if (!settle_) return exchange;
  note_sent(session.port().clock().now());
  if (!exchange.exception()) wear_.count(0, pdu);
  if (!exchange.is_served()) refusal_ = "a write got " + exchange.describe_result();
  return exchange;
}

// Each write is a chance for faulty firmware to do harm, so it covers little more than what differs.
bool ValueWriter::write_differences(Session& session, Function function, Span span, const Values& wanted,
                                    const std::optional<Values>& found, unsigned group) {
  const auto differs = [&](unsigned offset) {
    return !found || part_of(*found, offset, group) != part_of(wanted, offset, group);
  };
  const unsigned limit = write_limit(session.profile(), function) / group * group;
  bool is_accepted = false;
  for (unsigned offset = 0; offset < span.count && limit > 0; offset += group) {
    if (!differs(offset)) continue;
    unsigned count = group;
    while (count < std::min(limit, span.count - offset) &&
           (differs(offset + count) || !wear_.is_near_cap(span.table, span.first + offset + count)))
      count += group;
    while (!differs(offset + count - group)) count -= group;
    const Exchange exchange =
        write(session, request::write(function, span.part(offset, count), part_of(wanted, offset, count)));
    if (!exchange.is_answered()) break;
    is_accepted = is_accepted || exchange.is_served();
    offset += count - group;
  }
  return is_accepted;
}

bool ValueWriter::put_back(Session& session, const Block& block, Span span, const Values& wanted,
                           const std::function<void()>& prepare) {
  await_effects(session);
  std::optional<Values> found = try_read(session, span);
  // The old values prove nothing while a write that the device has accepted is still to show.
  if (accepted_.after(span, wanted) != wanted)
    found = await(session, block, span, found, [&](const Values& values) { return values != wanted; });
  for (int round = 0; round < rounds; ++round) {
    // One write function may be the faulty one, so each gets its turn.
    for (const Function function : write_functions(session.profile(), span.table)) {
      if (found == wanted) return true;
      prepare();
      const bool is_accepted = write_differences(session, function, span, wanted, found, block.write_group);
      await_effects(session);
      found = try_read(session, span);
      if (is_accepted)
        found = await(session, block, span, found, [&](const Values& values) { return values == wanted; });
    }
  }
  return found == wanted;
}

bool ValueWriter::put_back(Session& session, RecordSpan span, const Values& wanted) {
  const Bytes read = request::read_records({span});
  await_effects(session);
  for (int round = 0; try_read(session, read) != wanted; ++round) {
    if (round == rounds) return false;
    write(session, request::write_records({{span.file, span.first, wanted}}));
    await_effects(session);
  }
  return true;
}

}  // namespace mbconform
