#pragma once

// A path of release 0.1. New code includes harness/api/outcome.hpp.

#include "harness/api/outcome.hpp"
#include "harness/platform/stop.hpp"
