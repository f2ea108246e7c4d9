#pragma once

#include "harness/profile/profile.hpp"

// Hides the password in a request, at the place where the profile says that it is.

namespace mbconform {

/// The frame as it may be shown: with mask_byte in place of a password, and of the checksum over it.
Bytes masked(const Profile& profile, Framing framing, ByteView frame);

}  // namespace mbconform
