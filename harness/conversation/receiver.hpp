#pragma once

#include "harness/conversation/port.hpp"

// The bytes of one link in both directions: records them all, and keeps the received ones with their times,
// without an adapter's echo.

namespace mbconform {

class Receiver {
 public:
  Receiver(Port& port, std::unique_ptr<Link> link, unsigned number);

  /// If `shown` is given, it is recorded in place of the bytes and of their echo.
  Window write(ByteView bytes, ByteView shown = {});
  /// Waits until `deadline` for one more arrival. False if none came, the peer closed, or the inbox is full.
  bool pull(Instant deadline);
  /// Pulls until `deadline`.
  void listen_until(Instant deadline);
  /// Pulls until nothing has come for `quiet`, but not past `deadline`.
  void listen_for_quiet(Duration quiet, Instant deadline);

  const Bytes& inbox() const { return inbox_; }
  /// When the byte at this place in the inbox reached the host.
  Window arrival_of(std::size_t index) const { return arrivals_[index]; }
  Bytes take(std::size_t count = SIZE_MAX);
  Instant last_arrival() const { return last_arrival_; }
  bool is_closed() const { return closed_; }

  /// The next write is a read request: if it comes back whole, the adapter echoes.
  void watch_for_echo() { watching_for_echo_ = true; }
  /// Ends the wait for an echo. False if one was due and did not come back as sent.
  bool finish_echo();

  void set_precise(bool precise) { link_->set_precise(precise); }
  void record_close();

 private:
  TrafficEvent event_of(TrafficKind kind, ByteView bytes = {}) const;
  /// Returns the byte as it may be logged.
  std::uint8_t accept(std::uint8_t byte, Window when);
  void give_up_echo();

  Port& port_;
  std::unique_ptr<Link> link_;
  unsigned number_;
  Bytes inbox_;
  std::vector<Window> arrivals_;
  Instant last_arrival_;
  bool closed_ = false;

  Bytes echo_due_;
  Bytes echo_shown_;
  std::vector<Window> echo_matched_;
  bool watching_for_echo_ = false;
  bool echo_intact_ = true;
};

/// Whether `byte` is one that this line can produce by itself as it turns around.
bool is_glitch(const LinkTraits& traits, std::uint8_t byte);

}  // namespace mbconform
