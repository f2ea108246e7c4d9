#pragma once

#include "harness/link/serial_transport.hpp"
#include "harness/rig/target.hpp"

// A serial port or a pty of this machine.

namespace mbconform {

TargetKind serial_kind();

/// With `usb_serial`, the path is looked up by the adapter's serial number.
std::shared_ptr<const Target> serial_target(SerialOptions options, std::string usb_serial = {});

}  // namespace mbconform
