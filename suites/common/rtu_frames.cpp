// Broken RTU frames: none is answered, and the next good one is.

#include "harness/api/modbus.hpp"

#include "harness/api/effects.hpp"
#include "suites/common/bad_frames.hpp"
#include "suites/common/places.hpp"
#include "suites/common/topics.hpp"

namespace mbconform::common {
namespace {

using FrameMaker = std::function<Bytes(Device&)>;

Bytes truncated(Device& device) {
  // Firmware may take a read's missing quantity from anywhere, and run on into a register with an effect.
  if (!reads_are_harmless(device.profile()) && device.profile().supports(Function::encapsulated))
    return slice(device.frames().make(request::identify(IdentityAccess::basic)), 0, 5);
  const Bytes frame = good_frame(device);
  return slice(frame, 0, frame.size() / 2);
}

/// Cut within its data, so that a receiver that counts bytes waits for the rest.
Bytes truncated_write(Device& device, Function function, Span space) {
  const Span span = space.part(0, std::min({space.count, write_limit(device.profile(), function),
                                            holds_bits(space.table) ? 64U : 8U}));
  device.journal().preserve(span);
  return slice(device.frames().make(request::write(function, span, Values(span.count, 0))), 0, 9);
}

Bytes with_swapped_crc(Device& device) {
  Bytes frame = good_frame(device);
  if (frame[frame.size() - 2] == frame.back()) frame = device.frames().make(device.probe(device.probe()));
  if (frame[frame.size() - 2] == frame.back())
    skip("the two CRC bytes of the test request are equal, so swapping them would change nothing");
  std::swap(frame[frame.size() - 2], frame.back());
  return frame;
}

void add_ignored_frames(Suite& suite) {
  const Requirement crc = bad_crc_rule();
  const Requirement partial = serial_line_rule("2.5.1.1", Level::must, "partial-frame",
                                               "A partial frame is detected, and gets no reply");
  const Requirement whole =
      serial_line_rule("2.5.1.1", Level::must, "silence-delimits",
                       "Silence marks the start and end of a frame, and the CRC covers the whole frame");
  const auto add = [&](const std::string& name, const Requirement& rule, const FrameMaker& make) {
    suite.add("framing/" + name, rule, [=](Device& device) { expect_ignored(device, make(device)); })
        .needs(Needs::rtu);
  };
  add("crc-low-byte-wrong", crc, [](Device& device) { return with_bad_crc(good_frame(device)); });
  add("crc-high-byte-wrong", crc, [](Device& device) {
    Bytes frame = good_frame(device);
    frame.back() ^= 0x80U;
    return frame;
  });
  add("crc-bytes-swapped", crc, with_swapped_crc);
  add("truncated-frame", partial, truncated);
  add("last-byte-missing", partial,
      [](Device& device) { return slice(good_frame(device), 0, good_frame(device).size() - 1); });
  add("runt-frame", partial, runt_frame);
  add("noise", crc, [](Device& device) { return noise(device, 40); });
  add("noise-before-frame", whole,
      [](Device& device) { return joined(noise(device, 2), good_frame(device)); });
  add("noise-after-frame", whole,
      [](Device& device) { return joined(good_frame(device), noise(device, 2)); });

  // The probe's function is already tested, and each write function has a case of its own.
  std::vector<Bytes> others = plain_requests(suite.profile(), false);
  std::erase_if(others, [&](const Bytes& pdu) { return pdu[0] == probes_of(suite.profile()).at(0)[0]; });
  suite
      .add("framing/crc-wrong-in-each-read-function", crc,
           [=](Device& device) {
             for (const Bytes& pdu : others) expect_ignored(device, with_bad_crc(device.frames().make(pdu)));
           })
      .needs(Needs::rtu)
      .only_if(!others.empty(), "the profile has only one read function");

  suite
      .add("framing/long-gap-within-frame", partial,
           [](Device& device) {
             const Duration gap = 50ms + device.link().line.t35() + 2 * device.link().send_latency;
             const Message halves = Message::split(good_frame(device), {good_frame(device).size() / 2}, gap);
             // A stall on either side can hide even this gap, but not three times.
             for (int attempt = 0; attempt < 2; ++attempt) {
               if (!device.frames().send_reply_optional(halves, device.silence()).is_answered())
                 return device.frames().resynchronise();
             }
             expect_ignored(device, halves);
           })
      .needs(Needs::serial);
}

void expect_recovery(Device& device, const std::vector<Bytes>& disturbances) {
  const auto disturb_and_ask = [&] {
    for (const Bytes& bytes : disturbances)
      disturb(device, bytes, &bytes == &disturbances.back() ? generous_gap : generous_gap / 4);
    return device.ask(device.probe(device.probe()));
  };
  // A stall on the way can hide even this gap, so a miss has to happen twice.
  if (disturb_and_ask().is_served()) return;
  device.frames().await_recovery();
  const Exchange next = disturb_and_ask();
  if (next.is_served()) return device.note("the first try got no normal reply, but the second did");
  Evidence lines;
  for (const Bytes& bytes : disturbances) lines.push_back({"first", to_hex(bytes), ""});
  for (EvidenceLine& line : next.evidence({{"expected", "", "a normal reply"}}))
    lines.push_back(std::move(line));
  fail(fmt::format("a good request {} later got {}", format_duration(generous_gap), next.describe_result()),
       lines);
}

void add_recoveries(Suite& suite) {
  const Requirement rule = serial_line_rule(
      "2.5.1.1", Level::must, "fresh-start",
      "After t3.5 of silence, the next character starts a new frame, whatever was received before");
  const auto add = [&](const std::string& name, const std::function<std::vector<Bytes>(Device&)>& make) {
    return suite
        .add("framing/recovers-after-" + name, rule,
             [=](Device& device) { expect_recovery(device, make(device)); })
        .needs(Needs::rtu);
  };
  add("bad-crc", [](Device& device) { return std::vector<Bytes>{with_bad_crc(good_frame(device))}; });
  add("truncated-frame", [](Device& device) { return std::vector<Bytes>{truncated(device)}; });
  add("stray-byte", [](Device& device) { return std::vector<Bytes>{noise(device, 1)}; });
  add("noise", [](Device& device) { return std::vector<Bytes>{noise(device, 40)}; });
  add("overlong-frame", [](Device& device) { return std::vector<Bytes>{overlong_frame(device)}; });
  add("other-unit", [](Device& device) {
    return std::vector<Bytes>{device.frames().make(device.probe(), device.addresses().unused_unit())};
  });

  const Bytes probe = probes_of(suite.profile()).at(0);
  const Bytes reply{probe[0], 0x02, 0x00, 0x00};
  add("other-units-reply", [=](Device& device) {
    return std::vector<Bytes>{device.frames().make(probe, device.addresses().unused_unit()),
                              device.frames().make(reply, device.addresses().unused_unit())};
  }).only_if(effects_of_request(suite.profile(), reply).effects == Effect::read, not_harmless);

  for (const Function function : {Function::write_coils, Function::write_registers}) {
    if (!suite.profile().supports(function)) continue;
    const std::optional<Span> space = longest_scratch_block(suite.profile(), table_of(function).value());
    add("truncated-" + label_of(function),
        [=](Device& device) { return std::vector<Bytes>{truncated_write(device, function, *space)}; })
        .effects(Effect::write)
        .only_if(space.has_value(), no_scratch, SkipCause::profile_incomplete);
  }
}

/// One byte over the limit, a frame may as well be taken whole and refused for its quantity.
void expect_overrun(Device& device, const Bytes& frame, bool exception_warns) {
  const Exchange exchange = device.frames().transmit(frame);
  const Bytes reply =
      device.frames().listen(device.link().transfer_time(frame.size()).high + device.silence());
  if (reply.empty()) return device.frames().resynchronise();
  device.frames().drain();
  const Evidence lines{
      exchange.evidence().front(), {"expected", "", "no reply"}, {"received", to_hex(reply), ""}};
  const std::string expected = fmt::format("expected no reply to a frame of {} bytes", frame.size());
  const std::optional<ReplyFrame> found = rtu_framer().find_reply(frame, reply);
  if (!found || found->defect || !exception_in(found->pdu)) fail(expected + ", got one", lines);
  if (!exception_warns) return;
  fail(serial_line_rule("6.1.2", Level::should, "overrun-unanswered",
                        "A frame of more than 256 bytes is an overrun, and is discarded"),
       expected + ", got an exception", lines);
}

std::optional<Bytes> request_of_254_bytes(const Profile& profile) {
  if (profile.supports(Function::diagnostics))
    return joined(request::diagnostic(Diagnostic::return_query_data), Bytes(249, 0xA5));
  const std::optional<Span> space = longest_scratch_block(profile, Table::holding);
  if (!space || !profile.supports(Function::write_registers)) return std::nullopt;
  const Bytes pdu = request::write(Function::write_registers, space->part(0, 124), Values(124, 0));
  return is_harmless(profile, pdu) ? std::optional{pdu} : std::nullopt;
}

void add_frame_sizes(Suite& suite) {
  const Profile& profile = suite.profile();
  const Requirement rule =
      serial_line_rule("2.5.1", Level::must, "frame-size", "A frame has at most 256 bytes");
  suite
      .add("framing/overlong-frame", rule,
           [](Device& device) { expect_overrun(device, overlong_frame(device), true); })
      .needs(Needs::rtu);

  const std::optional<Bytes> too_large = request_of_254_bytes(profile);
  suite
      .add("framing/frame-of-257-bytes", rule,
           [=](Device& device) { expect_overrun(device, device.frames().make(*too_large), false); })
      .needs(Needs::rtu)
      .effects(too_large ? effects_of_request(profile, *too_large).effects : Effect::read)
      .only_if(too_large.has_value(), no_largest_request);

  const std::optional<Bytes> largest = largest_request(profile);
  suite
      .add("framing/largest-frame", rule,
           [=](Device& device) {
             const Exchange exchange = device.ask(*largest);
             if (!exchange.is_answered()) expect(exchange).missed("a reply or an exception");
           })
      .needs(Needs::rtu)
      .effects(largest ? effects_of_request(profile, *largest).effects : Effect::read)
      .only_if(largest.has_value(), no_largest_request);
}

void add_reply_form(Suite& suite) {
  const auto repeat_probes = [](Device& device) {
    bool glitched = false;
    for (int round = 0; round < 20; ++round) {
      const Exchange exchange = device.fetch(round % 2 == 0 ? device.probe() : device.probe(device.probe()));
      glitched = glitched || exchange.glitched;
    }
    return glitched;
  };
  suite.add("framing/replies-are-whole", requirement::form(FormRule::crc), repeat_probes).needs(Needs::rtu);
  suite
      .add("framing/speaks-only-when-asked", requirement::form(FormRule::stray_bytes),
           [=](Device& device) {
             const bool glitched = repeat_probes(device);
             device.wait(std::max<Duration>(device.silence(), 1s));
             if (glitched) {
               inconclusive(
                   "an extra 0x00 or 0xFF was received next to replies; the cause may be the device or a "
                   "floating line; bias the line and use --biased, or watch the line with a second adapter");
             }
           })
      .needs(Needs::rtu);

  suite
      .add("framing/survives-request-during-reply", requirement::keeps_answering(),
           [](Device& device) {
             device.frames().transmit(device.frames().make(device.probe(device.probe())));
             if (!device.frames().await_reply_start()) fail("a good request got no reply");
             device.frames().transmit(Message{good_frame(device)}.at(device.now()));
             device.frames().drain();
             expect(device.ask(device.probe())).served();
           })
      .needs(Needs::rtu);
}

}  // namespace

void add_rtu_frame_cases(Suite& suite) {
  add_reply_form(suite);
  add_ignored_frames(suite);
  add_frame_sizes(suite);
  add_recoveries(suite);
}

}  // namespace mbconform::common
