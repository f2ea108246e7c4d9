#pragma once

#include "harness/input/xml.hpp"
#include "harness/profile/built_in.hpp"
#include "harness/profile/profile.hpp"

// Reads the elements of a profile file that device families use.

namespace mbconform {

/// Reads the parts of a profile that describe a product: modules, command interface, passwords, nameplate,
/// vendor requests and what old firmware lacks. Module files are taken from `folder`, or else from the
/// built-in ones.
void read_family_parts(const XmlElement& root, const BuiltInProfiles& built_in, Profile& profile);

}  // namespace mbconform
