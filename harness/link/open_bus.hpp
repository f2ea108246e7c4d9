#pragma once

#include <vector>

#include "harness/link/transport.hpp"

// A bus that is ready for use: its clock and the ways to reach its devices.

namespace mbconform {

/// Its members end in reverse order, so a lock outlasts the port.
struct OpenBus {
  /// Whatever the transports need to stay alive: a lock, simulated devices.
  std::shared_ptr<void> resources;
  std::shared_ptr<Clock> clock;
  /// A case takes the first that meets its needs. A real bus has one.
  std::vector<std::unique_ptr<Transport>> transports;
  /// Names the target in the journal's path; empty keeps journals in memory.
  std::string journal_key;
  /// Whether another journal key is a name of this port too. Empty if the port has only one.
  std::function<bool(const std::string&)> is_same_port;
};

}  // namespace mbconform
