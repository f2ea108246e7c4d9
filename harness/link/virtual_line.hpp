#pragma once

#include <deque>
#include <random>

#include "harness/link/simulated_wire.hpp"
#include "harness/link/transport.hpp"

// A serial line with simulated stations, reached through a modelled adapter in virtual time.

namespace mbconform {

/// What stands between the host and a virtual line. The default is an ideal UART on an idle host.
struct AdapterModel {
  /// Received bytes are handed over only at this period; zero hands each over at once.
  Duration latency_timer{};
  /// Received bytes wait for this many to gather, or for the line to fall idle.
  unsigned batch = 0;
  bool echo = false;
  /// The line floats as the host releases it, and a 0x00 is received.
  bool stray_zero = false;
  /// Now and then the host loses 2 to 20 ms.
  bool stalls = false;

  /// A list of: ideal, usb-1ms, usb-16ms, batch-32, echo, stray-zero, stalls. Throws InputError.
  static AdapterModel parse(std::string_view list);
};

class VirtualLine final : public Transport {
 public:
  VirtualLine(Clock& clock, const LineSettings& line, const AdapterModel& adapter = {},
              std::uint64_t seed = 0);

  void attach(SerialStation& station) { wire_.attach(station); }

  const LinkTraits& traits() const override { return traits_; }
  std::string describe() const override;
  std::unique_ptr<Link> open() override;
  bool can_set_line() const override { return true; }
  void set_line(const LineSettings& line) override;

 private:
  class Port;

  Window write(ByteView bytes);
  std::optional<Arrival> read(Instant deadline);
  /// When the adapter hands its oldest byte over, as far as can be told from the bytes so far.
  Instant next_delivery() const;
  /// Runs the line until the next delivery or `deadline`, whichever is first; returns whether one is due.
  bool run_until_delivery(Instant deadline);
  /// The first tick of a free-running timer at or after `moment`.
  Instant next_tick(Instant moment, Duration period) const;
  Duration stall();

  Clock& clock_;
  AdapterModel adapter_;
  LinkTraits traits_;
  SimulatedWire wire_;
  std::mt19937_64 random_;
  Duration phase_;
  std::deque<SimulatedWire::Heard> held_;
  std::optional<Instant> glitch_;
  Instant empty_at_{};
};

}  // namespace mbconform
