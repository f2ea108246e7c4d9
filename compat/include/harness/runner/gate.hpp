#pragma once

// A path of release 0.1. New code includes harness/api/effects.hpp.

#include "harness/safety/gate.hpp"
#include "harness/safety/masked_frame.hpp"
