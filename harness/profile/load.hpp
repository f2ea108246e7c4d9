#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "harness/profile/profile.hpp"

// Loads a profile from a file, from text or from the built-in profiles.

namespace mbconform {

// All throw InputError. An empty `variant` selects the profile's first.

Profile load_profile(const std::filesystem::path& file, const std::string& variant = {});
/// As load_profile, for text in memory.
Profile parse_profile(const std::string& xml, const std::string& variant = {});

/// ../share/mbconform/profiles, seen from the program.
std::filesystem::path& built_in_folder();
std::vector<std::filesystem::path> built_in_profiles();
/// The file of a built-in profile's name, or else the path itself, taken from `base` if relative.
std::filesystem::path locate_profile(const std::string& name_or_path, const std::filesystem::path& base = {});

}  // namespace mbconform
