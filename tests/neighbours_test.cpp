// Nothing is written to a device that the rig does not list, and a lost reply does not cost the identity.

#include <gtest/gtest.h>

#include "harness/modbus/requests.hpp"
#include "harness/sim/simulated_device.hpp"
#include "virtual_bench.hpp"

namespace mbconform {
namespace {

/// Ignores some of the frames that start with `start`, and passes all else on to a device.
class Lossy final : public SerialStation {
 public:
  Lossy(SerialStation& device, Bytes start, unsigned losses)
      : device_(device), start_(std::move(start)), losses_(losses) {}

  void on_character(std::uint8_t value, Instant start, bool damaged) override {
    if (start > last_ + 2ms) frame_.clear();
    last_ = start;
    frame_.push_back(value);
    const bool is_lost = frame_ == start_ && losses_ > 0;
    losses_ -= is_lost ? 1 : 0;
    device_.on_character(value, start, damaged || is_lost);
  }
  std::optional<Instant> next_timer() const override { return device_.next_timer(); }
  std::vector<Emission> on_timer(Instant now) override { return device_.on_timer(now); }

 private:
  SerialStation& device_;
  Bytes start_;
  unsigned losses_;
  Bytes frame_;
  Instant last_;
};

/// With a neighbour at the unused address that answers after `delay`, and misses its first requests.
RunResult run_beside(std::optional<Duration> delay, unsigned losses, std::vector<Case> cases) {
  const Profile profile = generic_profile();
  sim::StationTiming timing = sim::conforming_timing(profile, profile.line);
  sim::SimulatedDevice device{profile, UnitId{1}};
  sim::SimulatedDevice neighbour{profile, UnitId{247}};
  SerialStation& own = device.add_serial_port(timing);
  timing.reply_delay = delay.value_or(0s);
  Lossy other{neighbour.add_serial_port(timing), {247}, losses};
  const auto open = [&] {
    OpenBus bus{.clock = std::make_shared<VirtualClock>()};
    auto line = std::make_unique<VirtualLine>(*bus.clock, profile.line);
    line->attach(own);
    if (delay) line->attach(other);
    bus.transports.push_back(std::move(line));
    return bus;
  };
  return run_buses(
      {{"line", open, {{.profile = profile, .granted = Effect::all, .cases = std::move(cases)}}}});
}

/// The functions of the frames for unit 247.
std::vector<unsigned> sent_to_unused_unit(const RunResult& run) {
  std::vector<unsigned> functions;
  for (const CaseResult& result : run.cases) {
    for (const TrafficEvent& event : result.attempts.at(0).traffic.events()) {
      if (event.kind == TrafficKind::sent && event.bytes[0] == 247) functions.push_back(event.bytes[1]);
    }
  }
  return functions;
}

TEST(Neighbours, GetNoWriteEvenIfTheyAreSlowOrMissRequests) {
  const std::pair<Duration, unsigned> neighbours[] = {{5ms, 0}, {300ms, 0}, {900ms, 0},
                                                      {4s, 0},  {5ms, 3},   {2500ms, 3}};
  for (const auto& [delay, losses] : neighbours) {
    SCOPED_TRACE(format_duration(delay));
    const RunResult run =
        run_beside(delay, losses, cases_matching(generic_profile(), "*/fc06-other-unit-not-written"));
    EXPECT_EQ(run.cases.at(0).verdict, Verdict::inconclusive) << run.cases[0].message;
    for (const unsigned function : sent_to_unused_unit(run)) EXPECT_EQ(function, 3U);
  }
}

TEST(Neighbours, AreProtectedFromACaseThatDoesNotLookForThem) {
  const Case writes{
      .id = "test/data/writes",
      .body =
          [](Device& device) {
            const Bytes pdu =
                request::write(Function::write_register, {Table::holding, WireAddress{0}, 1}, {1});
            device.frames().transmit(device.frames().make(pdu, device.addresses().unused_unit()));
          },
      .effects = Effect::write};
  const Case moves{.id = "test/data/moves", .body = [](Device& device) {
                     device.addresses().expect_move({device.addresses().unused_unit(), device.link().line});
                   }};
  for (const Case& test : {writes, moves}) {
    const RunResult run = run_beside(300ms, 0, {test});
    EXPECT_EQ(run.cases.at(0).verdict, Verdict::inconclusive) << run.cases[0].message;
    EXPECT_EQ(sent_to_unused_unit(run), std::vector{3U});
  }
}

TEST(Neighbours, AreLookedForOnceInARun) {
  const RunResult run = run_beside({}, 0, cases_matching(generic_profile(), "*/fc?6-other-unit-not-written"));
  EXPECT_EQ(run.count(Verdict::pass), 2U);
  // Each case also sends a read of its own.
  EXPECT_EQ(sent_to_unused_unit(run), (std::vector{3U, 3U, 3U, 3U, 6U, 3U, 16U}));
}

TEST(Identity, IsAskedForAgainIfTheRequestIsLost) {
  const Profile profile = generic_profile();
  const auto identity_after = [&](unsigned losses) {
    sim::SimulatedDevice device{profile, UnitId{1}};
    Lossy line{device.add_serial_port(sim::conforming_timing(profile, profile.line)), {1, 43}, losses};
    return run_on_line(profile, line, cases_matching(profile, "*/fc03-reply-sizes")).devices.at(0).identity;
  };
  EXPECT_EQ(identity_after(2), identity_after(0));
  EXPECT_NE(identity_after(100), identity_after(0));
}

}  // namespace
}  // namespace mbconform
