#pragma once

// A path of release 0.1. New code includes harness/api/profile.hpp.

#include "harness/profile/request_sizes.hpp"
