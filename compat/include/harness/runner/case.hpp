#pragma once

// A path of release 0.1. New code includes harness/api/case.hpp.

#include "harness/api/case.hpp"
#include "harness/link/link.hpp"
