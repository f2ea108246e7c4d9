#pragma once

#include "harness/api/expect.hpp"
#include "harness/modbus/crc.hpp"
#include "harness/modbus/requests.hpp"
#include "virtual_bench.hpp"

// A small RTU device of holding registers, whose side effects a test writes itself.

namespace mbconform {

class ScriptedDevice final : public SerialStation {
 public:
  void on_character(std::uint8_t value, Instant start, bool /*damaged*/) override {
    frame_.push_back(value);
    due_ = start + 4ms;
  }
  std::optional<Instant> next_timer() const override { return due_; }
  std::vector<Emission> on_timer(Instant moment) override {
    const Bytes frame = std::exchange(frame_, {});
    due_.reset();
    advance_to(moment);
    if (frame.size() < 8 || frame[0] != 1 || !has_valid_crc(frame)) return {};
    return {
        {moment, framer_for(Framing::rtu).encode(UnitId{1}, answer(slice(frame, 1, frame.size() - 3)), {})}};
  }

  void advance_to(Instant moment) {
    now = moment;
    for (; !later_.empty() && later_.begin()->first <= moment; later_.erase(later_.begin()))
      later_.begin()->second();
  }
  void after(Duration delay, std::function<void()> effect) { later_.emplace(now + delay, std::move(effect)); }

  Instant now;
  std::map<unsigned, std::uint16_t> registers;
  std::map<unsigned, unsigned> writes;
  unsigned requests = 0;
  std::function<void()> before_read = [] {};
  /// Returns whether the write is accepted. By default it stores the value.
  std::function<bool(unsigned, std::uint16_t)> on_write = [this](unsigned address, std::uint16_t value) {
    registers[address] = value;
    return true;
  };

 private:
  Bytes answer(const Bytes& pdu) {
    ++requests;
    const Function function{pdu[0]};
    const unsigned first = word_at(pdu, 1);
    const unsigned count = function == Function::write_register ? 1 : word_at(pdu, 3);
    if (function == Function::read_holding_registers) {
      before_read();
      Bytes reply{pdu[0], low_byte(2 * count)};
      for (unsigned item = 0; item < count; ++item) append_word(reply, registers[first + item]);
      return reply;
    }
    for (unsigned item = 0; item < count; ++item) {
      if (!on_write(first + item, word_at(pdu, function == Function::write_register ? 3 : 6 + 2 * item)))
        return {low_byte(pdu[0] | exception_flag), raw(ExceptionCode::device_failure)};
      ++writes[first + item];
    }
    return slice(pdu, 0, 5);
  }

  Bytes frame_;
  std::optional<Instant> due_;
  std::multimap<Instant, std::function<void()>> later_;
};

inline Case writing(unsigned address, std::uint16_t value, Duration then_wait = 0s) {
  return {
      .id = "write-" + std::to_string(address),
      .body =
          [=](Device& device) {
            expect(device.ask(request::write_single(Table::holding, WireAddress{address}, value))).served();
            device.wait(then_wait);
          },
      .effects = Effect::write | Effect::operate};
}

inline std::vector<std::string> left_changed_of(const RunResult& run) {
  std::vector<std::string> lines;
  for (const LeftChange& change : run.devices.at(0).left_changed.value())
    lines.push_back(change.what + ": " + change.was + " -> " + change.now);
  return lines;
}

}  // namespace mbconform
