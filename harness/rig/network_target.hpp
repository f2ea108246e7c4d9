#pragma once

#include "harness/link/network_transport.hpp"
#include "harness/rig/target.hpp"

// A TCP server: a Modbus TCP device, or a serial server with a line behind it.

namespace mbconform {

TargetKind tcp_kind();
TargetKind rtu_over_tcp_kind();
TargetKind rfc2217_kind();

std::shared_ptr<const Target> network_target(NetworkOptions options);

}  // namespace mbconform
