#pragma once

// A path of release 0.1. New code includes harness/api/expect.hpp.

#include "harness/api/expect.hpp"
#include "harness/runner/exchange.hpp"
#include "harness/runner/outcome.hpp"
