#pragma once

#include <filesystem>
#include <string>

#include "harness/profile/built_in.hpp"
#include "harness/profile/profile.hpp"

// Reads a profile from its file.

namespace mbconform {

// All throw InputError. An empty `variant` selects the profile's first.

Profile load_profile(const std::filesystem::path& file, const std::string& variant = {},
                     const BuiltInProfiles& built_in = {});
/// As load_profile, for text in memory.
Profile parse_profile(const std::string& xml, const std::string& variant = {});

}  // namespace mbconform
