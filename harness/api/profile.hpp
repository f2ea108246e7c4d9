#pragma once

// What the profile says about the device, and which requests follow from that.

#include "harness/profile/behaviours.hpp"
#include "harness/profile/groups.hpp"
#include "harness/profile/profile.hpp"
#include "harness/profile/request_sizes.hpp"
