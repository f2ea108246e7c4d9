#pragma once

#include <map>
#include <set>

#include "harness/link/line_settings.hpp"
#include "harness/modbus/bytes.hpp"

// The Telnet protocol that an RFC 2217 serial server speaks.

namespace mbconform {

/// The client's side of RFC 2217, without I/O: Telnet in binary mode with the com port option.
class ComPortClient {
 public:
  /// The com port commands that a server confirms, with 100 added.
  enum class Setting : std::uint8_t { baud = 1, data_size = 2, parity = 3, stop_size = 4, control = 5 };

  struct Decoded {
    /// Bytes from the serial line.
    Bytes data;
    /// What to send back to the server.
    Bytes answer;
  };

  explicit ComPortClient(const LineSettings& line);

  /// The first bytes to send. The settings follow as an answer, once the server accepts the option.
  static Bytes greeting();
  static Bytes escape(ByteView data);
  /// Takes the stream in any pieces.
  Decoded decode(ByteView received);

  bool is_configured() const;
  /// Telnet then rewrites the byte 0x0D, and frames would break through no fault of the device.
  bool refuses_binary() const { return refuses_binary_; }
  /// Whether the server reports the value that was asked for.
  bool took(Setting setting) const;

 private:
  enum class State : std::uint8_t { data, command, option, subnegotiation, subnegotiation_command };

  void negotiate(std::uint8_t verb, std::uint8_t option, Bytes& answer);
  void finish_subnegotiation();

  std::map<Setting, Bytes> wanted_;
  std::map<Setting, Bytes> confirmed_;
  State state_ = State::data;
  std::uint8_t verb_ = 0;
  Bytes subnegotiation_;
  bool settings_sent_ = false;
  bool refuses_binary_ = false;
};

}  // namespace mbconform
