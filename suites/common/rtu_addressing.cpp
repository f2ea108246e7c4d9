// Whom a frame is for: other units, reserved addresses and broadcast; and writes that must have no effect.

#include "harness/api/effects.hpp"
#include "harness/api/profile.hpp"
#include "suites/common/bad_frames.hpp"
#include "suites/common/diagnosing.hpp"
#include "suites/common/places.hpp"
#include "suites/common/topics.hpp"
#include "suites/common/writing.hpp"

namespace mbconform::common {
namespace {

Requirement other_address() {
  return serial_line_rule("2.4.2", Level::must, "other-address",
                          "A frame for another address gets no reply, and is not executed");
}

Requirement broadcast_unanswered() {
  return serial_line_rule("2.1", Level::must, "broadcast-unanswered", "A broadcast is never answered");
}

void expect_not_written(const ScratchItem& item, std::uint16_t held, const Bytes& frame) {
  if (item.read() != held)
    fail("the device did not answer the write, but executed it", {{"sent", to_hex(frame), ""}});
}

void write_with_bad_crc(Device& device, Function function) {
  const ScratchItem item{device, function};
  const std::uint16_t held = item.check_writable();
  const Bytes frame = with_bad_crc(device.frames().make(item.write_request(item.other_than(held))));
  expect_ignored(device, frame);
  expect_not_written(item, held, frame);
}

void write_to_other_unit(Device& device, Function function) {
  const ScratchItem item{device, function};
  const std::uint16_t held = item.check_writable();
  // A real device at that address would carry the write out, so a read must find the address empty first.
  if (device.frames()
          .send_reply_optional(device.frames().make(device.probe(), device.addresses().unused_unit()),
                               device.silence())
          .is_answered()) {
    inconclusive(
        fmt::format("a device answers at address {}, so no write was sent there; give an unused address with "
                    "--unused-unit",
                    raw(device.addresses().unused_unit())));
  }
  const Bytes pdu = item.write_request(item.other_than(held));
  expect_ignored_elsewhere(device, pdu);
  expect_not_written(item, held, device.frames().make(pdu, device.addresses().unused_unit()));
}

void broadcast_write(Device& device, Function function) {
  const ScratchItem item{device, function};
  const std::uint16_t value = item.other_than(item.check_writable());
  const Exchange exchange = device.frames().send_expecting_silence(
      device.frames().make(item.write_request(value), UnitId::broadcast), broadcast_wait(device));
  if (item.read() != value) fail("the device did not execute the broadcast write", exchange.evidence());
}

/// Firmware often has a path of its own for broadcasts, and no reply shows that it checks nothing there.
void broadcast_with_bad_crc(Device& device) {
  const ScratchItem item{device, broadcast_function(device.profile()).value()};
  const std::uint16_t held = item.check_writable();
  const Bytes frame =
      with_bad_crc(device.frames().make(item.write_request(item.other_than(held)), UnitId::broadcast));
  device.frames().send_expecting_silence(frame, broadcast_wait(device));
  expect_not_written(item, held, frame);
}

void add_function_cases(Suite& suite, Function function) {
  const Profile& profile = suite.profile();
  const Trigger* const spare = fallback_setting(profile, function);
  const Effect effects =
      spare == nullptr
          ? Effect::write
          : effects_of_request(profile, request::write(function, spare->written.value(), spare->values))
                .effects;
  const auto add = [&](const std::string& name, const Requirement& rule, void (*body)(Device&, Function)) {
    return suite
        .add(fmt::format("framing/{}-{}", label_of(function), name), rule,
             [=](Device& device) { body(device, function); })
        .needs(Needs::rtu)
        .effects(effects)
        .only_if(spare != nullptr || plain_request(profile, function), no_scratch,
                 SkipCause::profile_incomplete);
  };
  add("bad-crc-not-written", bad_crc_rule(), write_with_bad_crc);
  add("other-unit-not-written", other_address(), write_to_other_unit);
  // Function 23 reads as well, so a device may take it for no write.
  if (function == Function::read_write_registers) return;
  add("broadcast",
      serial_line_rule("2.1", Level::must, "broadcast-write",
                       "A broadcast write is executed, and gets no reply"),
      broadcast_write)
      .effects(Effect::broadcast)
      .only_if(takes_broadcast_of(profile, function), no_broadcast);
}

void add_invalid_broadcast(Suite& suite) {
  for (const Function function : {Function::write_registers, Function::write_coils, Function::write_coil}) {
    const std::optional<Span> space = longest_scratch_block(suite.profile(), table_of(function).value());
    if (!space || !suite.profile().supports(function)) continue;
    const Bytes pdu = function == Function::write_coil
                          ? request::words(function, {space->first.value, 0x1234})
                          : request::write_multiple(space->part(0, 0), {});
    suite
        .add("framing/invalid-broadcast", broadcast_unanswered(),
             [=](Device& device) {
               device.frames().send_expecting_silence(device.frames().make(pdu, UnitId::broadcast),
                                                      broadcast_wait(device));
             })
        .needs(Needs::rtu)
        .effects(Effect::write | Effect::broadcast);
    return;
  }
}

}  // namespace

void add_rtu_addressing_cases(Suite& suite) {
  suite
      .add("framing/reply-address", requirement::form(FormRule::address),
           [](Device& device) {
             device.fetch(device.probe());
             device.ask(refused_read(device));
           })
      .needs(Needs::rtu);
  suite
      .add("framing/other-unit", other_address(),
           [](Device& device) {
             for (const Bytes& pdu : plain_requests(device.profile(), false))
               expect_ignored_elsewhere(device, pdu);
             expect_ignored_elsewhere(device, refused_read(device));
           })
      .needs(Needs::rtu);
  suite
      .add("framing/reserved-addresses", other_address(),
           [](Device& device) {
             for (const UnitId unit : {UnitId{248}, UnitId{255}}) {
               if (unit != device.unit()) expect_ignored(device, device.frames().make(device.probe(), unit));
             }
           })
      .needs(Needs::rtu);
  suite
      .add("framing/broadcast-read", broadcast_unanswered(),
           [](Device& device) {
             for (const Bytes& probe : probes_of(device.profile()))
               device.frames().send_expecting_silence(device.frames().make(probe, UnitId::broadcast),
                                                      broadcast_wait(device));
           })
      .needs(Needs::rtu);
  add_invalid_broadcast(suite);
  if (broadcast_function(suite.profile())) {
    suite.add("framing/broadcast-bad-crc-not-written", bad_crc_rule(), broadcast_with_bad_crc)
        .needs(Needs::rtu)
        .effects(Effect::write | Effect::broadcast);
  }
  for (const Function function : suite.profile().supported) {
    if (is_write(function)) add_function_cases(suite, function);
  }
}

}  // namespace mbconform::common
