#pragma once

#include "harness/conversation/connection.hpp"
#include "harness/profile/request_sizes.hpp"

// Talks to one unit through a port, and keeps each reply matched with its request. It gives no verdicts.

namespace mbconform {

/// The device does not answer, and nothing more can be tested.
class DeviceSilent : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// The requests that got no intact reply once, and did when they were repeated.
struct LineLosses {
  std::uint64_t requests = 0;
  std::uint64_t lost = 0;
  /// Of the first few.
  Evidence examples;

  void add(const Evidence& frames);
  /// "3 of 2914 requests (0.1%) got no intact reply, and did when they were repeated"
  std::string describe() const;
};

/// Whether a line could have done this to a request and its reply.
bool is_lost(const Exchange& exchange);

class Session {
 public:
  /// `timeout` overrides how long a reply is waited for.
  Session(Port& port, const Profile& profile, UnitId unit, std::optional<Duration> timeout);

  /// Before contact: takes the profile's pacing, finds out the rest, and repeats lost reads.
  void adapt_to_bench();
  bool adapts() const { return adapts_; }
  /// On direct TCP, no line loses frames.
  bool can_lose_frames() const {
    return adapts_ && (port_.traits().has_serial_line() || !profile_.tcp.direct);
  }
  LineLosses& losses() { return losses_; }
  /// The attributes of <pacing> that the device needs and its profile lacks, such as gap="150ms". `lag` is
  /// how long its writes take to show.
  std::vector<std::string> unstated_pacing(Duration lag) const;
  /// A busy device may be asked again (Application Protocol 7). So is a read whose reply cannot be told from
  /// a late one. `once` makes one exchange.
  Exchange repeat_while_busy(const std::function<Exchange()>& once);

  Port& port() const { return port_; }
  const Profile& profile() const { return profile_; }
  UnitId unit() const { return unit_; }
  /// Where the rig says that the device is.
  const BusAddress& home() const { return home_; }
  BusAddress address() const { return {unit_, port_.traits().line}; }
  /// Follows a device whose address or line settings have changed.
  void move_to(const BusAddress& place);
  Duration timeout() const { return timeout_; }
  /// How long silence must last to show that no reply is coming.
  Duration silence() const;
  /// The silence that is left after a reply.
  Duration pause() const;
  ReplyTimeouts timeouts(Duration for_reply) const { return {for_reply, timeout_, pause()}; }

  /// Finds out whether the device answers, whether the adapter echoes, and how soon the device takes the next
  /// request. Returns what is worth telling. Throws DeviceSilent with the likely causes.
  std::vector<std::string> make_contact();
  bool has_contact() const { return !probes_.empty(); }
  /// One read request that also looks for an echo, for use before contact is made.
  Exchange try_request(ByteView pdu, Duration wait);

  Bytes frame(ByteView pdu, UnitId unit);
  /// A request that the device has served, and whose reply differs from that to `other`.
  Bytes probe(ByteView other = {}) const;

  /// Receives a reply that is due. If none comes, it remembers the request, so that a late reply is
  /// recognised.
  void collect(Exchange& exchange, Connection& connection);
  const std::optional<Exchange>& slowest_reply() const { return slowest_reply_; }
  /// Request and reply, for the harness's own needs: gets in sync first, and repeats while the device is
  /// busy. `unit_offset` picks one of the device's further units. `mask` gives the frame as it may be shown.
  Exchange ask(ByteView pdu, unsigned unit_offset = 0, const std::function<Bytes(ByteView)>& mask = {});

  /// Says that a reply may still be on its way, or that the device may be confused.
  void mark_out_of_sync(ByteView last_request = {});
  bool is_in_sync() const { return in_sync_; }
  /// Marks this point for a replay, which can then begin here.
  void mark_checkpoint(std::string name);

  struct Recovery {
    bool answers = false;
    /// What went wrong with the first probe, if anything did.
    std::optional<Exchange> first_miss;
  };
  /// Probes until the device answers, reconnecting as needed, for some seconds at most.
  Recovery recover();

 private:
  bool shows_life(const Exchange& exchange) const;
  Exchange send_probe(ByteView pdu);
  void calibrate_pause(std::vector<std::string>& notes);
  bool takes_requests_in_a_row();
  void calibrate_server();
  /// Nothing if the device shows no life. `last` gets the most telling failure.
  std::optional<Exchange> first_reply(Exchange& last);
  Exchange ask_once(ByteView pdu, unsigned unit_offset, const std::function<Bytes(ByteView)>& mask);
  std::string explain_silence(const Exchange& last) const;

  Port& port_;
  const Profile& profile_;
  UnitId unit_;
  BusAddress home_;
  Duration timeout_;
  Duration pause_{};
  unsigned transactions_ = 2;
  std::vector<Bytes> probes_;
  /// Whether the probes get well-formed normal replies, so that anything else is news.
  bool probes_are_clean_ = false;
  bool in_sync_ = true;
  Bytes last_request_;
  std::optional<Exchange> slowest_reply_;
  bool adapts_ = false;
  LineLosses losses_;
  Duration longest_busy_{};
  /// The pause that a serial device was found to need.
  std::optional<Duration> found_pause_;
};

}  // namespace mbconform
