#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "harness/link/line_settings.hpp"
#include "harness/link/serial_frame.hpp"
#include "harness/modbus/bytes.hpp"

// The far end of a link, as a state machine with no I/O and no clock of its own. The same object is
// driven in virtual time, or from a real port or socket. The times that it is given never go back.

namespace mbconform {

/// Characters that a station sends back to back.
struct Emission {
  /// When the first character starts: not before the timer that produced it.
  Instant start;
  Bytes bytes;
  /// How long the station keeps driving the line after the last character.
  Duration driver_hold{};
};

class StationGroup;

class SerialStation {
 public:
  virtual ~SerialStation() = default;
  /// Called as another party's character starts. `damaged` stands for a parity or framing error.
  virtual void on_character(std::uint8_t value, Instant start, bool damaged) = 0;
  /// When on_timer is next due. A character that starts at that same instant comes after the timer.
  virtual std::optional<Instant> next_timer() const = 0;
  virtual std::vector<Emission> on_timer(Instant now) = 0;
  /// The host has changed its settings from `before`, which the station shared when it was attached.
  virtual void on_host_line(const LineSettings& /*before*/, const LineSettings& /*now*/) {}

  // The rest is optional. It lets an idle station take a frame in one call: see StationGroup. A station
  // that wraps another must not pass these calls on.

  enum class Timer : std::uint8_t { none, set };
  virtual void on_attach(const std::weak_ptr<StationGroup>& /*group*/) {}
  /// Null, unless the station has no timer, and would do nothing but collect a frame that begins at `start`
  /// until silence ends it.
  virtual const FrameTiming* idle_timing(Instant /*start*/) const { return nullptr; }
  /// Replaces the calls of on_character for that frame, and the call of on_timer at its end. Returns whether
  /// the station has a timer now.
  virtual Timer on_frame(const SerialFrame& /*frame*/) { return Timer::none; }
};

enum class ConnectionId : unsigned {};

struct SocketAction {
  ConnectionId connection{};
  Bytes bytes;
  /// Close the connection once the bytes are sent. The service gets no on_close for it.
  bool close = false;
};

/// Everything that a service does leaves through on_timer, so it sets a timer even to act at once.
class TcpService {
 public:
  virtual ~TcpService() = default;
  virtual void on_connect(ConnectionId connection, Instant now) = 0;
  /// One call for each segment.
  virtual void on_bytes(ConnectionId connection, ByteView bytes, Instant now) = 0;
  virtual void on_close(ConnectionId connection, Instant now) = 0;
  virtual std::optional<Instant> next_timer() const = 0;
  virtual std::vector<SocketAction> on_timer(Instant now) = 0;
};

}  // namespace mbconform
