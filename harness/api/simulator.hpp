#pragma once

// What a family's simulated device implements. The suites in this tree do not link the simulator, so that a
// case and the device that checks it cannot share a mistake.

#include "harness/sim/family.hpp"
