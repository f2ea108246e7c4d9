#pragma once

#include "harness/link/host_port.hpp"
#include "harness/link/transport.hpp"
#include "harness/platform/descriptor.hpp"

// Links over a terminal or a TCP socket, which note when each byte came.

namespace mbconform {

/// A link over a configured terminal. A hang-up is a LinkError that names `path`.
std::unique_ptr<Link> terminal_link(Descriptor terminal, const std::string& path);

/// A new TCP connection with Nagle's algorithm off, so that each write leaves as its own segment.
std::unique_ptr<Link> connect_tcp(const HostPort& server);

/// The server's first address in numbers, so that two names for one host compare equal.
HostPort resolved(const HostPort& server);

}  // namespace mbconform
