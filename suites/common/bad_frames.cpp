#include "suites/common/bad_frames.hpp"

#include <algorithm>

#include "suites/common/places.hpp"
#include "suites/common/topics.hpp"

namespace mbconform::common {

Requirement bad_crc_rule() {
  return serial_line_rule("2.5.1.2", Level::must, "bad-crc",
                          "A frame with a wrong CRC gets no reply, and is not executed");
}

Requirement length_delimits_rule() {
  return tcp_rule(
      "3.1.2", Level::must, "length-delimits",
      "The length field marks the end of a request, however the request is split into TCP segments");
}

Bytes refused_read(const Device& device) {
  const Bytes probe = device.probe();
  const std::optional<Table> table = table_of(Function{probe[0]});
  if (!table) return joined(probe, Bytes{0x00});
  // Some stacks pause before exception 03, so an unmapped address is the better choice where there is one.
  const std::optional<WireAddress> unmapped_address = first_refused_address(device.profile(), *table);
  return request::read(unmapped_address ? Span{*table, *unmapped_address, 1}
                                        : Span{*table, WireAddress{word_at(probe, 1)}, 0});
}

Bytes good_frame(Device& device) {
  return device.frames().make(device.probe());
}

Bytes with_bad_crc(const Bytes& frame) {
  // By chance, a part of the frame may be a valid request of its own, which some device would carry out.
  for (const unsigned error : {0x01U, 0x02U, 0x04U}) {
    Bytes bad = frame;
    bad[bad.size() - 2] ^= low_byte(error);
    if (framer_for(Framing::rtu).possible_requests(bad, UnitId{bad[0]}).size() == 1) return bad;
  }
  skip("a part of this frame would be a valid request for another device; run the case with another --seed");
}

Bytes noise(Device& device, std::size_t size) {
  Bytes bytes;
  while (bytes.size() < size) {
    // Not 0xFF either, which a floating line makes by itself.
    const std::uint8_t byte = low_byte(0xF8 + device.random() % 7);
    if (UnitId{byte} != device.unit()) bytes.push_back(byte);
  }
  return bytes;
}

Bytes overlong_frame(Device& device) {
  constexpr std::size_t pdu_size = 297;
  const bool has_loopback = device.profile().supports(Function::diagnostics);
  const Bytes start = has_loopback ? request::diagnostic(Diagnostic::return_query_data) : device.probe();
  return device.frames().make(joined(start, noise(device, pdu_size - start.size())));
}

Duration broadcast_wait(const Device& device) {
  return std::max(device.silence(), device.profile().timing.turnaround.value_or(200ms));
}

bool reads_are_harmless(const Profile& profile) {
  return std::ranges::all_of(profile.blocks,
                             [](const Block& block) { return block.read_effect == Effect::read; });
}

Bytes runt_frame(Device& device) {
  Bytes runt = slice(good_frame(device), 0, 2);
  const Profile& profile = device.profile();
  if (reads_are_harmless(profile)) return runt;
  // Firmware may take a read's missing address from anywhere. These functions have none.
  for (const Function function :
       {Function::report_server_id, Function::get_event_counter, Function::read_exception_status}) {
    if (profile.supports(function)) runt[1] = raw(function);
  }
  return runt;
}

void disturb(Device& device, const Bytes& frame, Duration wait) {
  device.frames().transmit(frame);
  if (!device.frames()
           .listen(device.link().transfer_time(frame.size()).high + device.link().line.t35() + wait)
           .empty())
    device.frames().drain();
}

void expect_ignored(Device& device, const Message& message) {
  const Exchange ignored = device.frames().send_expecting_silence(message, device.silence());
  const Exchange next = device.ask(device.probe(ignored.request));
  if (next.is_served()) return;
  Evidence lines{{"first", to_hex(ignored.sent), "not answered, which is correct"}};
  for (EvidenceLine& line : next.evidence({{"expected", "", "a normal reply"}}))
    lines.push_back(std::move(line));
  fail(requirement::keeps_answering(),
       fmt::format("the next good request, {} later, got {}", format_duration(ignored.waited),
                   next.describe_result()),
       lines);
}

void expect_ignored_elsewhere(Device& device, ByteView pdu) {
  try {
    expect_ignored(device, device.frames().make(pdu, device.addresses().unused_unit()));
  } catch (const Outcome& outcome) {
    if (outcome.verdict != Verdict::fail || outcome.broken) throw;
    fail(fmt::format("{} (if another device has address {}, give an unused address with --unused-unit)",
                     outcome.what(), raw(device.addresses().unused_unit())),
         outcome.evidence);
  }
}

}  // namespace mbconform::common
