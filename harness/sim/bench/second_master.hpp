#pragma once

#include "harness/link/endpoints.hpp"

// The bench condition second-master: another master on the line, and the unit that it polls.

namespace mbconform::sim {

/// It waits for silence, but does not know that anyone else awaits a reply.
class SecondMaster final : public SerialStation {
 public:
  static constexpr UnitId polled_unit{5};

  SecondMaster(const FrameTiming& timing, Duration period, Instant first_poll)
      : timing_(timing), period_(period), next_poll_(first_poll) {}

  void on_character(std::uint8_t value, Instant start, bool damaged) override;
  std::optional<Instant> next_timer() const override;
  std::vector<Emission> on_timer(Instant now) override;
  void on_host_line(const LineSettings& before, const LineSettings& now) override;

 private:
  Emission send(ByteView pdu, Instant now);

  FrameTiming timing_;
  Duration period_;
  Instant next_poll_;
  /// When the line will have been silent for t3.5.
  Instant free_at_ = Instant::min();
  std::optional<Instant> answer_at_;
};

}  // namespace mbconform::sim
