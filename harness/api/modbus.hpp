#pragma once

// Modbus as functions on bytes: building requests, reading replies, frames, and saying what they mean.

#include "harness/modbus/crc.hpp"
#include "harness/modbus/describe.hpp"
#include "harness/modbus/framer.hpp"
#include "harness/modbus/reach.hpp"
#include "harness/modbus/replies.hpp"
#include "harness/modbus/requests.hpp"
