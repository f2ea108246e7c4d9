#include <fmt/core.h>
#include <gtest/gtest.h>

#include <list>
#include <random>

#include "harness/link/simulated_wire.hpp"
#include "harness/sim/test_bench.hpp"

namespace mbconform::sim {
namespace {

/// Hides all but the per-character interface of a station.
class PlainStation final : public SerialStation {
 public:
  explicit PlainStation(SerialStation& inner) : inner_(inner) {}

  void on_character(std::uint8_t value, Instant start, bool damaged) override {
    inner_.on_character(value, start, damaged);
  }
  std::optional<Instant> next_timer() const override { return inner_.next_timer(); }
  std::vector<Emission> on_timer(Instant now) override { return inner_.on_timer(now); }
  void on_host_line(const LineSettings& before, const LineSettings& now) override {
    inner_.on_host_line(before, now);
  }

 private:
  SerialStation& inner_;
};

enum class Path : std::uint8_t { shared_frames, per_character };

/// Devices at the addresses from 1 on, and a host that sends them random traffic.
class RandomBus {
 public:
  static constexpr unsigned devices = 6;

  RandomBus(Path path, std::uint32_t seed) : random_(seed), wire_(line_.character(), seed % 2 == 0) {
    Profile profile = generic_profile();
    // Without a restart time, a device hears the rest of a frame that its power cycle has cut.
    if (seed % 4 < 2) profile.timing.restart = {};
    std::vector<std::string> faults;
    for (const FaultInfo& fault : fault_catalogue(profile)) {
      if (fault.name.starts_with("rtu-")) faults.push_back(fault.name);
    }
    for (unsigned unit = 1; unit <= devices; ++unit) {
      const std::string fault = unit == 2   ? faults[seed % faults.size()]
                                : unit == 4 ? faults[below(faults.size())]
                                            : "";
      SimulatedDevice& device = devices_.emplace_back(profile, UnitId{low_byte(unit)}, fault);
      device.install_on(line_, true);
      StationTiming timing = conforming_timing(profile, line_);
      // Such a reply is due at the same instant as the end of the frame.
      if (seed % 3 == 0) timing.reply_delay = timing.frame_silence;
      SerialStation& port = device.add_serial_port(timing);
      wire_.attach(path == Path::shared_frames ? port : plain_.emplace_back(port));
    }
  }

  /// Every character that the host hears, with its time. The last ones are each device's counters and log.
  std::vector<std::string> run() {
    for (int turn = 0; turn < 300; ++turn) {
      send_randomly(random_frame());
      wait(below(3) == 0 ? random_gap() : 60ms);
      if (below(100) == 0) visit_other_speed();
    }
    wait(10s);
    for (unsigned unit = 1; unit <= devices; ++unit) {
      for (unsigned counter = 0x0B; counter <= 0x12; ++counter)
        ask({low_byte(unit), 8, 0, low_byte(counter), 0, 0});
      ask({low_byte(unit), 12});
    }
    return heard_;
  }

 private:
  unsigned below(std::size_t limit) { return static_cast<unsigned>(random_() % limit); }

  /// Often exactly one of the two limits of a gap.
  Duration random_gap() {
    const Duration gaps[] = {line_.t15(), line_.t35(), line_.character() * below(40) / 4};
    return gaps[below(std::size(gaps))];
  }

  Bytes random_frame() {
    const char* const pdus[] = {
        "03 00 00 00 04", "06 00 01 12 34", "08 00 0B 00 00", "08 00 0C 00 00", "0C", "63"};
    const Bytes address{low_byte(below(devices + 2))};
    Bytes frame = with_crc(joined(address, from_hex(pdus[below(std::size(pdus))])));
    const std::size_t place = below(frame.size());
    switch (below(16)) {
      case 0: frame[place] ^= 0x10U; return frame;
      case 1: return slice(frame, 0, place + 1);
      case 2: return joined(address, frame);
      case 3: return with_crc(joined(frame, Bytes(244 + below(6))));
      case 4: return with_crc(joined(address, from_hex(below(4) == 0 ? "08 00 01 00 00" : "08 00 00 AB CD")));
      default: return frame;
    }
  }

  void send_randomly(const Bytes& frame) {
    const std::size_t head = below(4) == 0 ? below(frame.size()) : 0;
    if (head > 0) {
      send(slice(frame, 0, head));
      if (below(4) == 0) {
        std::next(devices_.begin(), below(devices))->perform("power-cycle", now_);
      } else {
        wait(random_gap());
      }
    }
    send(slice(frame, head));
  }

  void visit_other_speed() {
    const LineSettings other{.baud = line_.baud / 2};
    wire_.change_line(line_, other);
    ask({1, 11});
    wire_.change_line(other, line_);
  }

  void ask(const Bytes& request) {
    send(with_crc(request));
    wait(200ms);
  }

  void send(const Bytes& bytes) { wait(wire_.host_sends(bytes, now_) - now_); }

  void wait(Duration time) {
    now_ += time;
    for (Instant event = wire_.next_event(); event <= now_; event = wire_.next_event()) {
      if (const auto heard = wire_.step(event))
        heard_.push_back(fmt::format("{:02X} at {} ns", heard->value, heard->end.time_since_epoch().count()));
    }
  }

  std::mt19937 random_;
  LineSettings line_ = generic_profile().line;
  std::list<SimulatedDevice> devices_;
  std::list<PlainStation> plain_;
  SimulatedWire wire_;
  Instant now_;
  std::vector<std::string> heard_;
};

TEST(SharedFrames, GiveTheSameRepliesTimesAndCountersAsSingleCharacters) {
  for (std::uint32_t seed = 0; seed < 120; ++seed) {
    const std::vector<std::string> expected = RandomBus{Path::per_character, seed}.run();
    const std::vector<std::string> seen = RandomBus{Path::shared_frames, seed}.run();
    ASSERT_GT(expected.size(), 300U) << "seed " << seed;
    ASSERT_EQ(seen.size(), expected.size()) << "seed " << seed;
    for (std::size_t index = 0; index < seen.size(); ++index)
      ASSERT_EQ(seen[index], expected[index]) << "seed " << seed;
  }
}

TEST(SharedFrames, AreTakenByAPortOnlyWhileItIsIdle) {
  const Profile& profile = generic_profile();
  SimulatedDevice device{profile, UnitId{1}};
  SerialStation& port = device.add_serial_port(conforming_timing(profile, profile.line));
  EXPECT_NE(port.idle_timing(Instant{}), nullptr);
  port.on_character(2, Instant{}, false);
  EXPECT_EQ(port.idle_timing(Instant{1ms}), nullptr);
  port.on_timer(port.next_timer().value());
  EXPECT_NE(port.idle_timing(Instant{1s}), nullptr);
}

}  // namespace
}  // namespace mbconform::sim
