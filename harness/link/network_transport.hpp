#pragma once

#include "harness/link/host_port.hpp"
#include "harness/link/transport.hpp"

// Reaches a device over TCP: Modbus TCP, RTU over TCP, or an RFC 2217 serial server.

namespace mbconform {

enum class NetworkProtocol : std::uint8_t { modbus_tcp, rtu_over_tcp, rfc2217 };

struct NetworkOptions {
  NetworkProtocol protocol = NetworkProtocol::modbus_tcp;
  HostPort server;
  /// The line behind a tunnel. Only RFC 2217 sets it; otherwise it tells how long frames take.
  LineSettings line;
  /// The longest delay one way.
  std::optional<Duration> stated_latency;
  Notify notify;
};

std::unique_ptr<Transport> network_transport(const NetworkOptions& options);

}  // namespace mbconform
