// The fields of the MBAP header.

#include "harness/api/effects.hpp"
#include "harness/api/outcome.hpp"
#include "suites/common/bad_frames.hpp"
#include "suites/common/places.hpp"
#include "suites/common/topics.hpp"

namespace mbconform::common {
namespace {

constexpr std::size_t protocol_offset = 2;
constexpr std::size_t length_offset = 4;

Bytes with_word(Bytes frame, std::size_t offset, std::size_t word) {
  frame.at(offset) = high_byte(word);
  frame.at(offset + 1) = low_byte(word);
  return frame;
}

void use_transaction_ids(Device& device) {
  for (const unsigned id : {0xABCDU, 0x0000U, 0xFFFFU, 0x8000U, 0x0001U, 0x0001U}) {
    for (const Bytes& pdu : {device.probe(), refused_read(device)}) {
      const Exchange exchange = device.frames().send(with_word(device.frames().make(pdu), 0, id));
      if (!exchange.is_answered()) expect(exchange).missed("a reply");
    }
  }
}

/// A server need not answer these units, but if it does, it copies them.
void use_unit_ids(Device& device) {
  bool answered = false;
  for (const UnitId unit : {UnitId::direct, UnitId::broadcast, device.addresses().unused_unit()}) {
    if (unit == device.unit()) continue;
    if (device.frames()
            .send_reply_optional(device.frames().make(device.probe(), unit), device.silence())
            .is_answered()) {
      answered = true;
    } else {
      device.frames().resynchronise();
    }
  }
  if (!answered) not_applicable("the server answers only its own unit id");
}

void use_foreign_protocol(Device& device) {
  for (const unsigned protocol : {0x0001U, 0x0100U}) {
    const Exchange exchange = device.frames().send_reply_optional(
        with_word(good_frame(device), protocol_offset, protocol), device.silence());
    if (exchange.is_answered()) expect(exchange).missed("no reply", "one");
    // The guide does not say whether the connection stays open. If it does, it must still work.
    if (!exchange.closed) expect(device.ask(device.probe())).served();
  }
}

/// What follows a wrong length is unspecified, so the server may drop it, close, or refuse; but not serve it.
void use_wrong_length(Device& device, const Bytes& frame) {
  const Exchange exchange = device.frames().send_reply_optional(frame, device.silence());
  if (exchange.is_served())
    expect(exchange).missed("no reply, an exception or a closed connection", "a normal reply");
  device.frames().resynchronise();
}

}  // namespace

void add_tcp_header_cases(Suite& suite) {
  const auto add = [&](const std::string& name, const Requirement& rule, std::function<void(Device&)> body) {
    return suite.add("tcp/" + name, rule, std::move(body)).needs(Needs::modbus_tcp);
  };
  const auto ask_both_ways = [](Device& device) {
    for (const Bytes& probe : probes_of(device.profile())) device.ask(probe);
    device.ask(refused_read(device));
  };
  add("transaction-id-copied", requirement::form(FormRule::transaction_id), use_transaction_ids);
  add("unit-id-copied", requirement::form(FormRule::unit_id), use_unit_ids);
  add("reply-length", requirement::form(FormRule::length_field), ask_both_ways);
  for (const UnitId unit : {UnitId::direct, UnitId::broadcast}) {
    add(fmt::format("unit-{}", raw(unit)),
        tcp_rule("4.4.1.2", Level::must, "direct-unit",
                 "A server that is not a gateway answers unit 255 and unit 0"),
        [=](Device& device) {
          expect(device.frames().repeat_while_busy([&] {
            return device.frames().send(device.frames().make(device.probe(), unit));
          })).served();
        })
        .only_if(suite.profile().tcp.direct,
                 "the profile does not say that the device is the TCP server itself");
  }
  add("foreign-protocol-id",
      tcp_rule("4.4.2.2", Level::must, "protocol-id", "A request whose protocol id is not 0 is discarded"),
      use_foreign_protocol);

  const Requirement length = length_delimits_rule();
  const auto add_length = [&](const std::string& name, const std::function<Bytes(Bytes)>& corrupt) {
    const Bytes corrupted = corrupt(mbap_frame({}, UnitId{1}, probes_of(suite.profile()).at(0)));
    add(name, length, [=](Device& device) { use_wrong_length(device, corrupt(good_frame(device))); })
        .only_if(effects_of_frame(suite.profile(), Framing::mbap, corrupted).effects == Effect::read,
                 not_harmless);
  };
  add_length("length-zero", [](Bytes frame) { return with_word(std::move(frame), length_offset, 0); });
  add_length("length-one", [](Bytes frame) { return with_word(std::move(frame), length_offset, 1); });
  add_length("length-beyond-data", [](const Bytes& frame) {
    return with_word(frame, length_offset, word_at(frame, length_offset) + 4U);
  });
  add_length("length-over-limit", [](const Bytes& frame) {
    return with_word(frame, length_offset, word_at(frame, length_offset) + 0xFF00U);
  });
}

}  // namespace mbconform::common
