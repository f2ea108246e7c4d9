#pragma once

#include <filesystem>

#include "harness/input/descriptor.hpp"
#include "harness/link/host_port.hpp"
#include "harness/link/time.hpp"

namespace mbconform {

/// Keeps other runs on this machine off a port. The kernel holds it, so it ends with the process, however
/// that ends.
class PortLock {
 public:
  // Both wait up to `wait` for another run to finish, then throw LinkError naming it.

  /// Also takes flock(2) on the node, which terminal programs such as picocom respect.
  static PortLock of_node(const std::filesystem::path& node, Duration wait);
  static PortLock of_server(const HostPort& numeric_address, Duration wait);

 private:
  Descriptor name_;
  Descriptor node_;
};

}  // namespace mbconform
