#include "harness/api/device.hpp"

#include <fmt/core.h>

#include "harness/api/expect.hpp"
#include "harness/api/internal/case_context.hpp"
#include "harness/api/requirements.hpp"
#include "harness/modbus/requests.hpp"
#include "harness/profile/behaviours.hpp"

namespace mbconform {

Device::Device(CaseContext& context)
    : context_(context),
      frames_(context),
      clients_(context),
      journal_(context),
      addresses_(context),
      rig_(context),
      bench_(context) {}

const Profile& Device::profile() const {
  return context_.selected_unit != nullptr ? *context_.selected_unit->profile : context_.session.profile();
}

UnitId Device::unit() const {
  const UnitId first = context_.session.unit();
  return context_.selected_unit != nullptr ? context_.selected_unit->address(first) : first;
}

const LinkTraits& Device::link() const {
  return context_.port().traits();
}

std::uint64_t Device::random() {
  return context_.random();
}

Span Device::part_for_case(Span space, unsigned count) const {
  if (count >= space.count) return space;
  // The low bits of a seed vary little between ids that are alike.
  const std::uint64_t mixed = context_.seed * 0x9E3779B97F4A7C15U >> 32U;
  return space.part(replays_release_0_1() ? 0 : static_cast<unsigned>(mixed % (space.count - count + 1)),
                    count);
}

bool Device::replays_release_0_1() const {
  return context_.rig.revision < SafetyRevision::watches_state;
}

Exchange Device::ask(ByteView pdu) {
  const auto once = [&] { return frames_.repeat_while_busy([&] { return frames_.send_request(pdu); }); };
  if (!context_.session.adapts() || context_.selected_unit != nullptr || !is_well_formed(pdu)) return once();
  const Reach reach = reach_of(pdu);
  if (!reach.written.empty() || reach.read.size() != 1) return once();
  const Span span = reach.read.front();
  const bool shows_writes = Function{pdu[0]} == read_function(span.table) &&
                            can_be_put_back(profile(), span.table, span.first) &&
                            classify(profile(), pdu).effects == Effect::read;
  return shows_writes ? context_.restorer.writer().read_once_shown(context_.session, span, once) : once();
}

Exchange Device::ask_vendor(ByteView pdu, std::size_t reply_size) {
  return frames_.repeat_while_busy([&] { return frames_.send_request(pdu, reply_size); });
}

Exchange Device::ask_droppable(ByteView pdu) {
  Exchange exchange =
      frames_.repeat_while_busy([&] { return frames_.send_reply_optional(frames_.make(pdu), silence()); });
  // A server that ignores the length field may have bytes of the request left over. They would shift the next
  // request, and make another function of it.
  if (!exchange.is_answered() || link().framer().resynchronisation(unit()).needs_new_connection)
    context_.session.mark_out_of_sync(pdu);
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
  std::vector<Exchange> reads;
  for (const Span& part : readable_parts(profile(), whole)) {
    const Values more = reads.emplace_back(fetch(request::read(part))).values();
    values.insert(values.end(), more.begin(), more.end());
  }
  // A locked block may read otherwise than the journal would see it.
  if (!replays_release_0_1() && context_.selected_unit == nullptr && behaviours_of(profile()).unlocks.empty())
    context_.fresh_reads = std::move(reads);
  values.erase(values.begin(), values.begin() + (span.first.value - whole.first.value));
  values.resize(span.count);
  return values;
}

Bytes Device::probe(ByteView other) const {
  return context_.selected_unit != nullptr ? probes_of(profile()).at(0) : context_.session.probe(other);
}

Instant Device::now() const {
  return context_.port().clock().now();
}

Duration Device::calendar() const {
  return context_.port().recorder().host().calendar();
}

Duration Device::timeout() const {
  return context_.session.timeout();
}

Duration Device::silence() const {
  return context_.session.silence();
}

void Device::wait(Duration duration) {
  const bool is_long = duration >= 1s;
  const Instant until = now() + duration;
  Port& port = context_.port();
  if (is_long && context_.share_line) {
    context_.share_line(until);
    port.recorder().check_stop();
  }
  context_.refuse_unasked(port.connection().listen_until(until));
  if (!port.connection().is_closed()) return;
  // A server may close a connection that has been idle for long.
  if (is_long) port.disconnect();
  sleep(until - now());
}

void Device::sleep(Duration duration) {
  const Instant until = now() + duration;
  while (now() < until) {
    context_.port().recorder().check_stop();
    context_.port().clock().sleep_until(std::min(until, now() + 100ms));
  }
}

void Device::note(std::string text) {
  if (context_.on_note) context_.on_note(text);
  context_.attempt.notes.push_back(std::move(text));
}

void Device::note_reading(std::string_view question, std::string_view answer) {
  context_.attempt.readings.push_back({std::string{question}, std::string{answer}});
  context_.attempt.notes.push_back(fmt::format("reading: {}: {}", question, answer));
}

void Device::record(Measurement measurement) {
  context_.attempt.measurements.push_back(std::move(measurement));
}

}  // namespace mbconform
