#pragma once

#include "harness/api/simulator.hpp"

// The simulated mailbox, with a fault that shows that the case can fail.

const mbconform::sim::Family& mailbox_simulator();
