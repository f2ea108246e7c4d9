#pragma once

#include "harness/api/device.hpp"

// Checking that replies start within the response time that the profile states.

namespace mbconform::kit {

/// Times the replies to up to `samples` requests, each of which `next_request` gives.
void judge_reply_deadline(Device& device, unsigned samples, const std::function<Bytes()>& next_request);

}  // namespace mbconform::kit
