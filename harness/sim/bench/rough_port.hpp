#pragma once

#include <functional>
#include <random>

#include "harness/link/simulated_wire.hpp"
#include "harness/sim/bench/bench_conditions.hpp"

// A serial port behind the bench conditions that lose or damage its frames.

namespace mbconform::sim {

class RoughPort final : public AccompaniedStation {
 public:
  /// Whether the device takes a frame with this address for a request.
  using IsOwn = std::function<bool(UnitId)>;

  /// `port` and `companion`, which may be null, outlive this.
  RoughPort(SerialStation& port, SerialStation* companion, const BenchConditions& conditions,
            const FrameTiming& timing, IsOwn is_own, std::uint64_t seed)
      : port_(port),
        companion_(companion),
        conditions_(conditions),
        timing_(timing),
        is_own_(std::move(is_own)),
        random_(seed) {}

  void on_character(std::uint8_t value, Instant start, bool damaged) override;
  std::optional<Instant> next_timer() const override { return port_.next_timer(); }
  std::vector<Emission> on_timer(Instant now) override;
  void on_host_line(const LineSettings& before, const LineSettings& now) override;
  SerialStation* companion() override { return companion_; }

 private:
  /// What happens to the frame that is passing in one direction.
  struct Passage {
    /// A character from this moment on starts another frame.
    Instant over_at = Instant::min();
    bool is_lost = false;
    /// Counted from the start of the frame.
    std::optional<std::size_t> flipped_bit;
    std::size_t characters = 0;

    std::uint8_t pass(std::uint8_t value);
  };

  /// A flipped bit lies within the first `length` characters.
  Passage draw(std::size_t length);
  bool one_in(unsigned count) { return count > 0 && random_() % count == 0; }

  SerialStation& port_;
  SerialStation* companion_;
  BenchConditions conditions_;
  FrameTiming timing_;
  IsOwn is_own_;
  std::mt19937_64 random_;
  Passage inward_;
  Passage outward_;
  Instant ready_at_ = Instant::min();
};

}  // namespace mbconform::sim
