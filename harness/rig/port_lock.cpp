#include "harness/rig/port_lock.hpp"

#include <fmt/core.h>
#include <spdlog/spdlog.h>
#include <sys/file.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>

#include <functional>
#include <thread>

#include "harness/input/text.hpp"
#include "harness/link/link.hpp"
#include "harness/link/port_info.hpp"
#include "harness/link/stop_signal.hpp"
#include "harness/link/terminal.hpp"

namespace mbconform {
namespace {

/// A name in the kernel's abstract socket namespace. It needs no file that every account may write, and
/// asking for it does not open the port, which would raise RTS in the middle of the holder's run.
class SocketName {
 public:
  explicit SocketName(const std::string& key) {
    address_.sun_family = AF_UNIX;
    const std::size_t length = ("mbconform/" + key).copy(&address_.sun_path[1], sizeof address_.sun_path - 1);
    size_ = static_cast<socklen_t>(offsetof(sockaddr_un, sun_path) + 1 + length);
  }

  /// Empty if another socket has the name.
  Descriptor take() const {
    Descriptor socket = new_socket();
    if (::bind(socket.get(), address(), size_) == 0 && ::listen(socket.get(), SOMAXCONN) == 0) return socket;
    if (errno != EADDRINUSE) throw LinkError("cannot lock the port: " + error_text());
    return Descriptor{};
  }

  std::string holder() const {
    const Descriptor socket = new_socket();
    ucred peer{};
    socklen_t size = sizeof peer;
    const bool known = ::connect(socket.get(), address(), size_) == 0 &&
                       ::getsockopt(socket.get(), SOL_SOCKET, SO_PEERCRED, &peer, &size) == 0;
    return known ? fmt::format("another mbconform (pid {})", peer.pid) : "another mbconform";
  }

 private:
  static Descriptor new_socket() {
    return Descriptor{::socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0)};
  }
  const sockaddr* address() const { return reinterpret_cast<const sockaddr*>(&address_); }

  sockaddr_un address_{};
  socklen_t size_ = 0;
};

void await_lock(const std::string& port, Duration wait, const std::function<bool()>& take,
                const std::function<std::string()>& holder) {
  if (take()) return;
  const std::string busy = fmt::format("{} is locked: it is in use by {}", port, holder());
  if (wait == Duration::zero()) throw LinkError(busy + "; --wait waits for it");
  spdlog::info("{}; waiting", busy);
  const auto start = std::chrono::steady_clock::now();
  while (!take()) {
    if (stop_request() != StopRequest::none)
      throw LinkError("the run was interrupted while it waited for " + port);
    if (std::chrono::steady_clock::now() - start > wait)
      throw LinkError(fmt::format("{}, still after {}", busy, format_duration(wait)));
    std::this_thread::sleep_for(100ms);
  }
}

Descriptor await_name(const std::string& key, const std::string& port, Duration wait) {
  const SocketName name{key};
  Descriptor socket;
  await_lock(
      port, wait, [&] { return static_cast<bool>(socket = name.take()); }, [&] { return name.holder(); });
  return socket;
}

}  // namespace

PortLock PortLock::of_node(const std::filesystem::path& node, Duration wait) {
  struct stat status {};
  ::stat(node.c_str(), &status);
  PortLock lock;
  // Each mount of devpts numbers its ptys afresh.
  lock.name_ =
      await_name(fmt::format("tty/{}/{}", is_pty(node) ? status.st_dev : 0, status.st_rdev), node, wait);
  lock.node_ = open_node(node);
  await_lock(
      node, wait, [&] { return ::flock(lock.node_.get(), LOCK_EX | LOCK_NB) == 0; },
      [&] {
        const std::vector<std::string> holders = holders_of(node);
        return holders.empty() ? "another program" : join(holders);
      });
  return lock;
}

PortLock PortLock::of_server(const HostPort& numeric_address, Duration wait) {
  PortLock lock;
  lock.name_ = await_name("tcp/" + numeric_address.describe(), numeric_address.describe(), wait);
  return lock;
}

}  // namespace mbconform
