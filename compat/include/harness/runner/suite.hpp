#pragma once

// A path of release 0.1. New code includes harness/api/suite.hpp.

#include "harness/api/suite.hpp"
#include "harness/runner/case.hpp"
