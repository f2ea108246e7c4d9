#pragma once

#include <filesystem>

#include "harness/link/host_port.hpp"
#include "harness/link/transport.hpp"
#include "harness/platform/descriptor.hpp"
#include "harness/platform/stop.hpp"

// Keeps other runs on this machine off a serial port or a server.

namespace mbconform {

/// What a command gives to the code that opens its ports.
struct PortAccess {
  /// For a port that another run holds.
  Duration lock_wait{};
  StopToken stop;
  Notify notify;
  /// For --verbose.
  Notify log;
};

class PortLock {
 public:
  // Both wait for another run to finish, then throw LinkError naming it.

  /// Also takes flock(2) on the node, which terminal programs such as picocom respect.
  static PortLock of_node(const std::filesystem::path& node, const PortAccess& access);
  static PortLock of_server(const HostPort& numeric_address, const PortAccess& access);

 private:
  Descriptor name_;
  Descriptor node_;
};

}  // namespace mbconform
