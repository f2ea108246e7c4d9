#include "harness/platform/locks.hpp"

#include <sys/file.h>
#include <sys/socket.h>
#include <sys/un.h>

namespace mbconform {
namespace {

/// An address in the kernel's abstract socket namespace.
struct SocketName {
  explicit SocketName(const std::string& name) {
    const std::size_t length = ("mbconform/" + name).copy(&local.sun_path[1], sizeof local.sun_path - 1);
    size = static_cast<socklen_t>(offsetof(sockaddr_un, sun_path) + 1 + length);
  }

  const sockaddr* address() const { return reinterpret_cast<const sockaddr*>(&local); }

  sockaddr_un local{.sun_family = AF_UNIX};
  socklen_t size = 0;
};

Descriptor new_socket() {
  return Descriptor{::socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0)};
}

}  // namespace

Descriptor try_named_lock(const std::string& name) {
  const SocketName wanted{name};
  Descriptor socket = new_socket();
  if (::bind(socket.get(), wanted.address(), wanted.size) == 0 && ::listen(socket.get(), SOMAXCONN) == 0)
    return socket;
  if (errno != EADDRINUSE) throw std::system_error(errno, std::generic_category());
  return Descriptor{};
}

std::optional<int> holder_of_named_lock(const std::string& name) {
  const SocketName held{name};
  const Descriptor socket = new_socket();
  ucred peer{};
  socklen_t size = sizeof peer;
  const bool is_known = ::connect(socket.get(), held.address(), held.size) == 0 &&
                        ::getsockopt(socket.get(), SOL_SOCKET, SO_PEERCRED, &peer, &size) == 0;
  return is_known ? std::optional{peer.pid} : std::nullopt;
}

std::error_code try_file_lock(const Descriptor& file) {
  return {::flock(file.get(), LOCK_EX | LOCK_NB) == 0 ? 0 : errno, std::generic_category()};
}

}  // namespace mbconform
