#pragma once

#include <filesystem>
#include <functional>

#include "harness/link/endpoints.hpp"
#include "harness/link/host_port.hpp"
#include "harness/link/transport.hpp"
#include "harness/platform/stop.hpp"

// Puts a simulated endpoint on a real port. Each call serves until it is asked to stop, and throws LinkError.

namespace mbconform {

/// Called once clients can come, with the address or path.
using OnReady = std::function<void(const std::string& where)>;

/// Port 0 takes any free port.
void serve_tcp(TcpService& service, const HostPort& address, const OnReady& on_ready, const StopToken& stop);

/// Makes a pty, and `link` a symbolic link to it. Bytes pass at the pace of `line` in both directions.
void serve_pty(SerialStation& station, const std::filesystem::path& link, const LineSettings& line,
               const OnReady& on_ready, const StopToken& stop);

/// The port sets the pace, so the station's character time must be zero.
void serve_serial(SerialStation& station, Transport& port, const OnReady& on_ready, const StopToken& stop);

}  // namespace mbconform
