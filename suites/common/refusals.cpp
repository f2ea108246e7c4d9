// Invalid requests: the exception that each gets, and that none of them changes anything.

#include <algorithm>

#include "harness/api/effects.hpp"
#include "harness/api/modbus.hpp"
#include "harness/api/profile.hpp"
#include "harness/api/refusal_codes.hpp"
#include "suites/common/access.hpp"
#include "suites/common/invalid_requests.hpp"
#include "suites/common/places.hpp"
#include "suites/common/topics.hpp"
#include "suites/common/writing.hpp"

namespace mbconform::common {
namespace {

std::vector<ExceptionCode> acceptable_codes(const Device& device, const InvalidRequests& invalid,
                                            ByteView pdu) {
  std::vector<ExceptionCode> codes = invalid.codes;
  const auto accept = [&](ExceptionCode code) {
    if (std::ranges::count(codes, code) == 0) codes.push_back(code);
  };
  // With two faults in a request, the specification's figures disagree on which is reported. A short request
  // has no certain span at all, and is still only short.
  if (!is_within_map(device.profile(), pdu) && !invalid.name.ends_with("-short-request"))
    accept(ExceptionCode::illegal_address);
  if (splits_read_group(device.profile(), pdu) && !invalid.name.ends_with("-short-request") &&
      !invalid.name.ends_with("-quantity-zero"))
    codes = either_of(codes, or_any_refusal(behaviours_of(device.profile()).partial_read_codes));
  if (is_serial_only(Function{pdu[0]}) && !device.link().has_serial_line())
    accept(ExceptionCode::illegal_function);
  return codes;
}

void expect_refusal(Device& device, const InvalidRequests& invalid, const Bytes& pdu) {
  const std::vector<ExceptionCode> codes = acceptable_codes(device, invalid, pdu);
  if (invalid.if_dropped == IfDropped::fail) return expect(device.ask(pdu)).refused_with(codes);
  const Exchange exchange = device.ask_droppable(pdu);
  if (exchange.is_answered()) return expect(exchange).refused_with(codes);
  // A length over that of the largest frame (Application Protocol 4.1) may mean that the stream is out of
  // step.
  constexpr std::size_t largest_tcp_frame = 260;
  if (invalid.if_dropped == IfDropped::oversize && exchange.closed &&
      exchange.sent.size() > largest_tcp_frame && !device.replays_release_0_1())
    return device.note_reading("a frame of more than 260 bytes", "ends the connection");

  expect(exchange, application_rule("7", Level::should, "refuse-not-drop",
                                    "A request of the wrong size gets an exception, and is not ignored"))
      .refused_with(codes);
}

void add_refusal(Suite& suite, Function function, InvalidRequests invalid) {
  const Profile& profile = suite.profile();
  Effect effects = Effect::read;
  std::erase_if(invalid.pdus, [&](const Bytes& pdu) { return !is_harmless(profile, pdu); });
  for (const Bytes& pdu : invalid.pdus) effects |= effects_of_request(profile, pdu).effects;
  suite
      .add("exceptions/" + invalid.name, invalid.rule,
           [=](Device& device) {
             if (is_write(function) && plain_request(device.profile(), function))
               ScratchItem{device, function}.check_writable();
             for (const Bytes& pdu : invalid.pdus) expect_refusal(device, invalid, pdu);
           })
      .effects(effects)
      .needs(invalid.if_dropped == IfDropped::oversize ? Needs::modbus_tcp : Needs::any_link)
      .only_if(!invalid.pdus.empty(), not_harmless);
}

/// The scratch items that a request might change if it were obeyed, with their neighbours.
std::vector<Span> exposed_spans(const Profile& profile, ByteView pdu) {
  constexpr unsigned neighbours = 2;
  constexpr unsigned most = 130;
  std::vector<Span> exposed;
  for (const Span& written : reach_of(pdu).written) {
    const unsigned from = written.first.value - std::min<unsigned>(written.first.value, neighbours);
    const unsigned end = written.first.value + std::min(written.count, most) + neighbours;
    for (const Span& area : scratch_areas(profile, written.table)) {
      const unsigned first = std::max<unsigned>(from, area.first.value);
      if (first < std::min(end, area.end()))
        exposed.push_back({area.table, WireAddress{first}, std::min(end, area.end()) - first});
    }
  }
  return exposed;
}

/// Reads what a request might change, sends it, and unless the device accepts it, reads again.
void expect_no_change(Device& device, const ScratchItem& item, const InvalidRequests& invalid,
                      const Bytes& pdu) {
  const std::vector<Span> spans = exposed_spans(device.profile(), pdu);
  const auto snapshot = [&] {
    std::vector<Values> found;
    found.reserve(spans.size() + 1);
    for (const Span& span : spans) found.push_back(device.read(span));
    found.push_back({item.read()});
    for (const RecordSpan& records : reach_of(pdu).records_written) {
      const RecordFile* file = device.profile().file(records.file);
      if (file != nullptr && records.first < file->records)
        found.push_back(read_records(device, {records.file, records.first, 1}));
    }
    return found;
  };
  const std::vector<Values> before = snapshot();
  const Exchange exchange = device.ask_droppable(pdu);
  // Whether it should have been accepted or dropped is for the case under exceptions/ to say.
  if (!exchange.exception()) device.frames().await_recovery();
  if (exchange.is_served()) return;
  const std::vector<Values> after = snapshot();
  for (std::size_t index = 0; index < spans.size(); ++index)
    expect_stored(spans[index], before[index], after[index], exchange);
  if (after != before)
    fail(fmt::format("the device did not accept the request {}, but a scratch item changed", invalid.name),
         exchange.evidence());
}

void add_no_change(Suite& suite, Function function) {
  suite
      .add(fmt::format("data/{}-refused-write-changes-nothing", label_of(function)),
           application_rule(
               "4.5", Level::must, "refusal-changes-nothing",
               "A request is checked before it is executed, so a refused request changes nothing"),
           [=](Device& device) {
             const ScratchItem item{device, function};
             // A coil has two values, so a wrong write shows against only one of them.
             for (int round = 0; round < (table_of(function) == Table::coils ? 2 : 1); ++round) {
               const std::uint16_t held = item.check_writable();
               const std::uint16_t fill =
                   table_of(function) == Table::coils ? item.other_than(held) : default_fill;
               for (const InvalidRequests& invalid : invalid_requests(device.profile(), function, fill)) {
                 if (!is_harmless(device.profile(), invalid.pdus.front())) continue;
                 expect_no_change(device, item, invalid, invalid.pdus.front());
                 if (item.read() != held) device.fetch(item.write_request(held));
               }
             }
           })
      .effects(Effect::write)
      .only_if(plain_request(suite.profile(), function).has_value(), no_scratch,
               SkipCause::profile_incomplete);
}

}  // namespace

void add_refusal_cases(Suite& suite) {
  for (const Function function : suite.profile().supported) {
    for (InvalidRequests& invalid : invalid_requests(suite.profile(), function, default_fill))
      add_refusal(suite, function, std::move(invalid));
    if (is_write(function)) add_no_change(suite, function);
  }
}

}  // namespace mbconform::common
