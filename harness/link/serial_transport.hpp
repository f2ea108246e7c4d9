#pragma once

#include <filesystem>

#include "harness/link/transport.hpp"

// Reaches a device through a local serial port or a pty.

namespace mbconform {

/// Who switches an RS-485 driver between sending and receiving.
enum class Direction : std::uint8_t { automatic, kernel, rts };

struct SerialOptions {
  std::filesystem::path path;
  LineSettings line;
  Direction direction = Direction::automatic;
  /// The adapter's receive latency, for a driver that does not tell.
  std::optional<Duration> stated_latency;
  /// The line is known not to float, so a stray byte is the device's.
  bool biased = false;
  /// For --verbose.
  Notify log;
};

/// What a port can prove, given its latency timer as found and as now set.
LinkTraits serial_traits(const SerialOptions& options, bool pty, std::optional<Duration> timer_found,
                         std::optional<Duration> timer_now);

/// RTU on a serial port or a pty. Throws LinkError if there is none at the path.
std::unique_ptr<Transport> serial_transport(const SerialOptions& options);

}  // namespace mbconform
