#pragma once

// A path of release 0.1. New code includes harness/api/device.hpp.

#include "harness/link/transport.hpp"

namespace mbconform {

using Whereabouts = BusAddress;

}  // namespace mbconform
