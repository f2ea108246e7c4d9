#include "harness/rig/real_bus.hpp"

#include <fmt/core.h>
#include <sys/stat.h>

#include "harness/link/port_info.hpp"
#include "harness/link/stream_link.hpp"
#include "harness/link/system_clock.hpp"
#include "harness/link/terminal.hpp"
#include "harness/rig/port_lock.hpp"

namespace mbconform {

namespace fs = std::filesystem;

fs::path find_node(const SerialTarget& target) {
  return resolve_port(target.usb_serial.empty() ? target.options.path
                                                : port_with_usb_serial(target.usb_serial));
}

std::string journal_key(const Target& target) {
  const auto* serial = std::get_if<SerialTarget>(&target);
  if (serial == nullptr) return "tcp " + resolved(std::get<NetworkOptions>(target).server).describe();
  const fs::path node = find_node(*serial);
  if (is_pty(node)) {
    // The next pty takes the same number, so one is known by its link, or else by when it was made.
    const fs::path given = fs::absolute(serial->options.path);
    if (fs::is_symlink(given)) return fs::canonical(given.parent_path()) / given.filename();
    struct stat status {};
    ::stat(node.c_str(), &status);
    return fmt::format("{} {}.{}", node.string(), status.st_ctim.tv_sec, status.st_ctim.tv_nsec);
  }
  // Without a serial number, by-id cannot tell two adapters apart, so the socket that it is plugged into
  // must.
  const PortInfo port = port_info(node);
  if (port.stable_paths.empty()) return node;
  return port.usb_serial.empty() ? port.stable_paths.back() : port.stable_paths.front();
}

OpenBus open_real_bus(const Target& target, Duration wait) {
  OpenBus bus{.clock = std::make_shared<SystemClock>()};
  if (const auto* serial = std::get_if<SerialTarget>(&target)) {
    SerialOptions options = serial->options;
    if (!serial->usb_serial.empty()) options.path = find_node(*serial);
    bus.resources = std::make_shared<PortLock>(PortLock::of_node(resolve_port(options.path), wait));
    bus.transports.push_back(serial_transport(options));
  } else {
    const auto& network = std::get<NetworkOptions>(target);
    bus.resources = std::make_shared<PortLock>(PortLock::of_server(resolved(network.server), wait));
    bus.transports.push_back(network_transport(network));
  }
  bus.journal_key = journal_key(target);
  return bus;
}

}  // namespace mbconform
