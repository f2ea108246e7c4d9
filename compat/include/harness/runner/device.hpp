#pragma once

// A path of release 0.1. New code includes harness/api/device.hpp.

#include <random>

#include "harness/api/device.hpp"
#include "harness/link/link.hpp"
#include "harness/runner/exchange.hpp"
#include "harness/runner/gate.hpp"
#include "harness/runner/outcome.hpp"

namespace mbconform {

struct Attempt;
class Connection;
struct DevicePlan;
class Session;
class StateRestorer;
using Keeper = StateRestorer;

}  // namespace mbconform
