#pragma once

#include "harness/sim/server/counters.hpp"

// The communication event log of a simulated device, which function 12 reads.

namespace mbconform::sim {

class EventLog {
 public:
  explicit EventLog(ActiveFault fault) : fault_(fault) {}

  void log_error(LineError error, bool listen_only);
  void log_request(Addressing addressing, bool listen_only);
  /// The end of a request's processing, with the exception that was sent, if one was.
  void log_completion(Refusal sent, bool listen_only);
  void log_listen_only();
  void log_restart();
  void clear() { events_.clear(); }

  Bytes newest_first() const;

 private:
  void add(unsigned event);

  ActiveFault fault_;
  /// Oldest first.
  Bytes events_;
};

}  // namespace mbconform::sim
