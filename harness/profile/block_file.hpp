#pragma once

#include "harness/input/xml.hpp"
#include "harness/profile/profile.hpp"

namespace mbconform {

/// The <block> children of a profile or unit, for the variant that `profile` already has. Throws InputError.
void read_blocks(const XmlElement& root, Profile& profile);

}  // namespace mbconform
