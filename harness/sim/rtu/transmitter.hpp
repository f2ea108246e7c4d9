#pragma once

#include <deque>

#include "harness/sim/faults/active_fault.hpp"
#include "harness/sim/simulated_device.hpp"

// The sending half of an RTU port, which frames a reply and lays it out in time.

namespace mbconform::sim {

class Transmitter {
 public:
  Transmitter(const StationTiming& timing, ActiveFault fault) : timing_(timing), fault_(fault) {}

  void send_reply(UnitId address, ByteView pdu, Instant start);
  /// Without address or CRC.
  void send_bare(Bytes bytes, Instant start);
  void note_activity() { babble_at_.reset(); }
  void reset() { *this = Transmitter{timing_, fault_}; }

  /// From the moment that a reply is decided until the driver is released.
  bool is_busy(Instant now) const { return now < released_at_; }
  bool is_sending(Instant now) const { return now >= started_at_ && is_busy(now); }
  bool is_recovering(Instant now) const { return now < released_at_ + timing_.deaf_after_reply; }

  bool has_timer() const { return !queue_.empty() || babble_at_; }
  std::optional<Instant> next_timer() const;
  std::vector<Emission> take_due(Instant now);

 private:
  Bytes framed(UnitId address, ByteView pdu);
  /// Returns the end of the last character.
  Instant enqueue(Bytes bytes, Instant start);

  StationTiming timing_;
  ActiveFault fault_;
  std::deque<Emission> queue_;
  Instant started_at_ = Instant::min();
  Instant released_at_ = Instant::min();
  std::optional<Instant> babble_at_;
  unsigned replies_ = 0;
};

}  // namespace mbconform::sim
