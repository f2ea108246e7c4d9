#pragma once

// A path of release 0.1. New code includes harness/api/device.hpp.

#include "harness/conversation/exchange.hpp"
#include "harness/modbus/frames.hpp"
