#pragma once

#include "harness/input/xml.hpp"
#include "harness/profile/profile.hpp"

// Reads the elements of a profile file that describe behaviours.

namespace mbconform {

/// The children of a profile or unit that make its Behaviours. `profile` already has its functions and
/// blocks, against which every address is checked. Throws InputError.
void read_behaviours(const XmlElement& root, Profile& profile);

}  // namespace mbconform
