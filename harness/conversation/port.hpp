#pragma once

#include <map>
#include <set>

#include "harness/link/transport.hpp"
#include "harness/recording/traffic_recorder.hpp"

// A transport in use, with what has been learnt about it. The devices of a bus share it.

namespace mbconform {

class Connection;

class Port {
 public:
  Port(Transport& transport, TrafficRecorder& recorder);
  ~Port();

  const LinkTraits& traits() const { return traits_; }
  const Framer& framer() const { return traits_.framer(); }
  /// For a port that turns out to be virtual, such as a device's own USB connector.
  void forget_wire() { traits_.medium = Medium::pty; }
  std::string describe() const { return transport_.describe(); }
  TrafficRecorder& recorder() const { return recorder_; }
  Clock& clock() const { return recorder_.clock(); }

  /// The connection that requests normally take, opened when first needed.
  Connection& connection();
  /// Closes it, if it is one that can be opened again.
  void disconnect();
  std::unique_ptr<Connection> open_another();
  void end_precision();
  bool can_set_line() const { return transport_.can_set_line(); }
  /// Opens the port anew with these settings, unless it has them.
  void set_line(const LineSettings& line);

  /// A request that timed out, and whose reply may yet come.
  struct Unanswered {
    Bytes sent;
    Instant forget_at;
  };

  /// What a TCP server needs, as stated or as found out.
  struct Pacing {
    Duration gap{};
    Duration after_connect{};
    bool reconnects = false;
    Instant last_reply;
  };

  Pacing pacing;
  /// Of the devices under test. While there are none, no frame is taken for another master's.
  std::set<UnitId> own_units;
  /// Intact frames of another master and its devices.
  std::uint64_t foreign_frames = 0;
  /// Whether the adapter hands back what it sends; unknown before the first reply.
  std::optional<bool> echoes;
  std::vector<Unanswered> unanswered;
  /// How many replies were waited for in full and never became whole.
  unsigned broken_replies = 0;
  unsigned busy_replies = 0;
  /// Those of them after which the request was repeated.
  unsigned busy_replies_awaited = 0;
  /// For the addresses that have been checked.
  std::map<UnitId, bool> unit_is_unused;

 private:
  Transport& transport_;
  LinkTraits traits_;
  TrafficRecorder& recorder_;
  std::unique_ptr<Connection> connection_;
  std::optional<Instant> disconnected_at_;
  unsigned connections_made_ = 0;
};

}  // namespace mbconform
