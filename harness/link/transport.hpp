#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <stdexcept>
#include <string>

#include "harness/link/line_settings.hpp"
#include "harness/modbus/framer.hpp"

// The ways to reach a device: a Transport opens Links, which carry bytes with their times.

namespace mbconform {

/// The rig has failed: a port is missing or gone, or a host is out of reach. It says nothing about the
/// device.
class LinkError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// The host is there but takes no connection. In mid-run that may be the device's doing.
class ConnectionRefused : public LinkError {
 public:
  using LinkError::LinkError;
};

enum class Medium : std::uint8_t {
  /// A serial line whose characters the host can time.
  wire,
  /// A pseudo-terminal or another virtual port: the far end may or may not pace its bytes.
  pty,
  /// A serial line at the far end of a TCP connection.
  tunnel,
  /// A network without a serial line.
  network,
};

/// The framing of a link that states none.
constexpr Framing usual_framing_on(Medium medium) {
  return medium == Medium::network ? Framing::mbap : Framing::rtu;
}

/// Takes a line for the user, such as a warning. It may be empty.
using Notify = std::function<void(const std::string&)>;

/// Where a device listens.
struct BusAddress {
  UnitId unit{1};
  LineSettings line;

  bool operator==(const BusAddress&) const = default;
};

/// What lies between the host's clock and the device, as bounds.
struct LinkTraits {
  Medium medium = Medium::wire;
  LineSettings line;
  /// From a character's end on the wire until the host can read it, at most.
  Duration receive_latency{};
  /// From a write until its first character starts on the wire, at most.
  Duration send_latency{};
  /// Where the latencies come from, for the reports.
  std::string latency_source;
  /// How far the host's baud rate may be off, in percent.
  unsigned baud_tolerance = 0;
  /// A line that floats while its drivers switch can produce a stray 0x00 or 0xFF by itself.
  bool may_glitch = false;
  /// Any framing can go with any medium.
  Framing framed_as = usual_framing_on(medium);

  Framing framing() const { return framed_as; }
  const Framer& framer() const { return framer_for(framed_as); }
  /// The bytes pass a serial line, perhaps a virtual or a remote one.
  bool has_serial_line() const { return medium != Medium::network; }
  /// How long `bytes` characters take between host and device.
  Interval transfer_time(std::size_t bytes) const;
};

struct Arrival {
  /// Empty when the peer has closed the connection.
  Bytes bytes;
  /// When the bytes reached the host. It is wide if the host stalled or was not listening.
  Window when;
};

/// An open byte stream to the device. Both calls throw LinkError when the rig fails.
class Link {
 public:
  virtual ~Link() = default;
  /// Returns when the bytes were handed over. Writing to a closed connection shows in the next read.
  virtual Window write(ByteView bytes) = 0;
  /// The next bytes, or nothing if none had come by `deadline`.
  virtual std::optional<Arrival> read(Instant deadline) = 0;
  /// Spends processor time to keep windows narrow.
  virtual void set_precise(bool /*precise*/) {}
};

/// One way to reach a device.
class Transport {
 public:
  virtual ~Transport() = default;
  virtual const LinkTraits& traits() const = 0;
  /// "/dev/ttyUSB0 at 19200 8E1"
  virtual std::string describe() const = 0;
  /// A serial port has one link at a time; a Modbus TCP server may have several.
  virtual std::unique_ptr<Link> open() = 0;
  /// Whether the host sets the line, which it does not behind a gateway.
  virtual bool can_set_line() const { return false; }
  /// For the links that are opened from now on.
  virtual void set_line(const LineSettings& /*line*/) {}
};

}  // namespace mbconform
