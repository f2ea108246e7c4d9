#pragma once

#include <list>

#include "harness/link/station_group.hpp"

// A half-duplex line between a host and stations, as a queue of events.

namespace mbconform {

/// A station that brings another onto its wire. The two hear each other, and can collide.
class AccompaniedStation : public SerialStation {
 public:
  /// Null if there is none.
  virtual SerialStation* companion() = 0;
};

/// It has no clock: its owner steps it, in virtual time or in real time.
class SimulatedWire {
 public:
  /// A character that reached the host's receiver.
  struct Heard {
    std::uint8_t value = 0;
    Instant end;
  };

  /// With `echo` the host's receiver stays on while it sends; without, it misses what is sent meanwhile.
  SimulatedWire(Duration character, bool echo) : character_(character), echo_(echo) {}

  void attach(SerialStation& station);
  /// While the line is idle.
  void change_line(const LineSettings& before, const LineSettings& now);
  /// Sends from `start` on, or right after the host's earlier bytes. Returns the end of the last one.
  Instant host_sends(ByteView bytes, Instant start);

  /// Instant::max() if there is none.
  Instant next_event() const { return earliest_event(false); }
  /// As next_event, without the host's characters before its last: those can be run late, and all at once.
  Instant next_urgent_event() const { return earliest_event(!echo_); }
  /// Runs the next event, whose time is `now`.
  std::optional<Heard> step(Instant now);

 private:
  struct Burst {
    /// Null for the host.
    const SerialStation* source = nullptr;
    Emission emission;
    std::size_t started = 0;
    std::size_t ended = 0;
  };

  Instant earliest_event(bool host_can_wait) const;
  Instant start_of(const Burst& burst, std::size_t index) const;
  Instant release_of(const Burst& burst) const;
  /// Who else drives the line during one character of `burst`.
  const Burst* collider(const Burst& burst, std::size_t index) const;
  void start_character(Burst& burst);
  std::optional<Heard> end_character(Burst& burst);

  Duration character_;
  bool echo_;
  /// Stations refer to it, and may outlive the wire.
  std::shared_ptr<StationGroup> stations_ = std::make_shared<StationGroup>();
  std::list<Burst> bursts_;
  Instant host_free_{};
};

}  // namespace mbconform
