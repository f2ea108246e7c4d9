#pragma once

#include <optional>
#include <vector>

#include "harness/link/endpoints.hpp"

// Holds a simulated device's TCP replies until they are due.

namespace mbconform::sim {

/// Socket actions that wait for their time. Those of one connection never overtake each other.
class Outbox {
 public:
  void send(ConnectionId connection, Bytes bytes, Instant due) { add({connection, std::move(bytes)}, due); }
  void close(ConnectionId connection, Instant due) { add({connection, {}, true}, due); }
  /// Makes all that waits for this connection due by `due`.
  void hurry(ConnectionId connection, Instant due);
  void cancel(ConnectionId connection);
  /// Drops every reply, and makes every close due.
  void abort(Instant now);

  bool has_waiting(ConnectionId connection) const;
  std::optional<Instant> next_timer() const;
  std::vector<SocketAction> take_due(Instant now);

 private:
  struct Entry {
    Instant due;
    SocketAction action;
  };

  void add(SocketAction action, Instant due);

  std::vector<Entry> entries_;
};

}  // namespace mbconform::sim
