#pragma once

#include "harness/sim/rtu/frame.hpp"
#include "harness/sim/rtu/transmitter.hpp"
#include "harness/sim/server/server.hpp"

// A serial port in RTU mode, which cuts characters into frames by silence and hands its own to the server.

namespace mbconform::sim {

class RtuPort final : public SerialStation {
 public:
  RtuPort(Server& server, const Profile& profile, UnitId unit, const StationTiming& timing, ActiveFault fault,
          std::optional<LineSettings> installed_line = {});

  void on_character(std::uint8_t value, Instant start, bool damaged) override;
  std::optional<Instant> next_timer() const override;
  std::vector<Emission> on_timer(Instant now) override;

  void on_host_line(const LineSettings& before, const LineSettings& now) override;

  void on_attach(const std::weak_ptr<StationGroup>& group) override { group_ = group; }
  const FrameTiming* idle_timing(Instant start) const override;
  Timer on_frame(const SerialFrame& frame) override;

  void power_cycle();

 private:
  /// The traces that earlier frames leave in faulty firmware.
  struct Confusion {
    /// The next frame is lost if it starts before this.
    Instant loses_frame_until = Instant::min();
    Instant stalled_until = Instant::min();
    /// A damaged frame, kept in the hope that the next one completes it.
    std::optional<SerialFrame> piece;
  };

  /// When the frame being received counts as complete, unless another character comes first.
  Instant frame_deadline() const;
  void finish_frame_if_due(Instant now);
  bool may_answer_early() const { return timing_.reply_delay < timing_.frame_silence; }
  bool is_deaf(Instant now) const;
  void take(const SerialFrame& frame);
  /// Takes the frame as intact or as damaged, as the firmware sees it.
  void check(const SerialFrame& frame);
  SerialFrame joined_with_piece(SerialFrame frame);
  void take_intact(const SerialFrame& frame);
  void take_damaged(const SerialFrame& frame, Damage damage);
  void take_foreign(const SerialFrame& frame);
  void serve(const SerialFrame& frame);
  bool answers_to(UnitId address) const;
  /// The address of the device that the frame is for, or else its first.
  UnitId own_address(const SerialFrame& frame) const;
  /// Whether the host sends with the baud rate and parity that the device expects.
  bool understands_host() const;
  Instant reply_start(const SerialFrame& request, Duration delay = {}) const;

  Server& server_;
  const Profile& profile_;
  UnitId unit_;
  ActiveFault fault_;
  StationTiming timing_;
  FrameTiming frame_timing_;
  Transmitter transmitter_;
  std::optional<SerialFrame> frame_;
  /// It began while the device was deaf.
  bool frame_is_unheard_ = false;
  Instant deaf_until_ = Instant::min();
  Confusion confusion_;
  unsigned requests_ = 0;
  /// Known once the host has changed its settings.
  std::optional<LineSettings> first_line_;
  std::optional<LineSettings> host_line_;
  /// What the device took for its settings when it was installed. Unknown where no line is modelled, as on a
  /// pty.
  std::optional<LineSettings> installed_line_;
  std::weak_ptr<StationGroup> group_;
};

}  // namespace mbconform::sim
