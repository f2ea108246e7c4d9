#include "harness/sim/simulated_device.hpp"
