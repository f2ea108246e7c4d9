#pragma once

#include <utility>

#include "harness/sim/simulated_device.hpp"
#include "virtual_bench.hpp"

namespace mbconform {

/// A faultless device whose replies a test can delay, drop or replace.
class Meddler final : public SerialStation {
 public:
  explicit Meddler(const Profile& profile)
      : device_(profile, UnitId{1}),
        inner_(device_.add_serial_port(sim::conforming_timing(profile, profile.line))) {}

  void on_character(std::uint8_t value, Instant start, bool damaged) override {
    inner_.on_character(value, start, damaged);
  }
  std::optional<Instant> next_timer() const override { return inner_.next_timer(); }
  std::vector<Emission> on_timer(Instant now) override {
    std::vector<Emission> emissions = inner_.on_timer(now);
    if (now < mute_until) emissions.clear();
    if (!emissions.empty() && on_next_reply) std::exchange(on_next_reply, nullptr)(emissions.front());
    std::erase_if(emissions, [&](const Emission& reply) { return loses(reply.bytes); });
    return emissions;
  }

  std::function<void(Emission&)> on_next_reply;
  std::function<bool(const Bytes&)> loses = [](const Bytes&) { return false; };
  Instant mute_until{};

 private:
  sim::SimulatedDevice device_;
  SerialStation& inner_;
};

}  // namespace mbconform
