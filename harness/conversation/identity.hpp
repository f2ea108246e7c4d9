#pragma once

#include "harness/conversation/session.hpp"

// Asks a device for its name, serial number and firmware version.

namespace mbconform {

struct Identity {
  std::string text;
  /// The nameplate item of this name, or else the revision of function 43/14.
  std::string firmware;
};

/// What the device says it is: the profile's nameplate registers, and function 43/14 or else 17. Empty if it
/// cannot say.
Identity read_identity(Session& session);

}  // namespace mbconform
