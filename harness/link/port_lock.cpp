#include "harness/link/port_lock.hpp"

#include <fmt/core.h>
#include <sys/stat.h>

#include <thread>

#include "harness/input/text.hpp"
#include "harness/link/port_info.hpp"
#include "harness/link/terminal.hpp"
#include "harness/platform/locks.hpp"

namespace mbconform {
namespace {

void await_lock(const std::string& port, const PortAccess& access, const std::function<bool()>& take,
                const std::function<std::string()>& holder) {
  if (take()) return;
  const std::string busy = fmt::format("{} is locked: it is in use by {}", port, holder());
  if (access.lock_wait == Duration::zero()) throw LinkError(busy + ". To wait until it is free, add --wait");
  if (access.notify) access.notify(busy + "; waiting");
  const auto start = std::chrono::steady_clock::now();
  while (!take()) {
    if (access.stop.is_requested()) throw LinkError("the run was interrupted while it waited for " + port);
    if (std::chrono::steady_clock::now() - start > access.lock_wait)
      throw LinkError(fmt::format("{}, still after {}", busy, format_duration(access.lock_wait)));
    std::this_thread::sleep_for(100ms);
  }
}

/// Asking for a name does not open the port, which would raise RTS in the middle of the holder's run.
Descriptor await_name(const std::string& name, const std::string& port, const PortAccess& access) {
  Descriptor lock;
  try {
    await_lock(
        port, access, [&] { return static_cast<bool>(lock = try_named_lock(name)); },
        [&] {
          const std::optional<int> holder = holder_of_named_lock(name);
          return holder ? fmt::format("another mbconform (pid {})", *holder) : "another mbconform";
        });
  } catch (const std::system_error& error) {
    throw LinkError("cannot lock the port: " + error.code().message());
  }
  return lock;
}

}  // namespace

PortLock PortLock::of_node(const std::filesystem::path& node, const PortAccess& access) {
  struct stat status {};
  ::stat(node.c_str(), &status);
  PortLock lock;
  // Each mount of devpts numbers its ptys afresh.
  lock.name_ =
      await_name(fmt::format("tty/{}/{}", is_pty(node) ? status.st_dev : 0, status.st_rdev), node, access);
  lock.node_ = open_node(node);
  await_lock(
      node, access, [&] { return !try_file_lock(lock.node_); },
      [&] {
        const std::vector<std::string> holders = holders_of(node);
        return holders.empty() ? "another program" : join(holders);
      });
  return lock;
}

PortLock PortLock::of_server(const HostPort& numeric_address, const PortAccess& access) {
  PortLock lock;
  lock.name_ = await_name("tcp/" + numeric_address.describe(), numeric_address.describe(), access);
  return lock;
}

}  // namespace mbconform
