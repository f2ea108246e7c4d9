#pragma once

#include "harness/profile/action_effects.hpp"
#include "harness/profile/profile.hpp"

// What a request or a rig action could do to the device, so that a suite can declare the effects of its
// cases.

namespace mbconform {

struct RequestEffects {
  Effect effects = Effect::read;
  /// How many times it could move a breaker.
  unsigned operations = 0;
  /// Why it is never sent, whatever the user allows; empty if it may be.
  std::string forbidden;
};

/// If the firmware obeyed it, rightly or wrongly.
RequestEffects effects_of_request(const Profile& profile, ByteView pdu);
/// Of any bytes in this framing, for a device at unit 1.
RequestEffects effects_of_frame(const Profile& profile, Framing framing, ByteView bytes);

}  // namespace mbconform
