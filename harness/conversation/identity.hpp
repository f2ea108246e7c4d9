#pragma once

#include "harness/conversation/session.hpp"

// Asks a device for its name, serial number and firmware version.

namespace mbconform {

struct Identity {
  std::string text;
  /// The nameplate item of this name, or else the revision of function 43/14.
  std::string firmware;
  /// Each request got an answer, even if that was a refusal.
  bool is_complete = true;
};

/// What the device says it is: the profile's nameplate registers, and function 43/14 or else 17. Empty if it
/// cannot say. Each request is sent up to `tries` times, until it gets an answer.
Identity read_identity(Session& session, unsigned tries = 3);

}  // namespace mbconform
