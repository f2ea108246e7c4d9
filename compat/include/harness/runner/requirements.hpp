#pragma once

// A path of release 0.1. New code includes harness/api/requirements.hpp.

#include "harness/api/requirements.hpp"
#include "harness/modbus/frames.hpp"
