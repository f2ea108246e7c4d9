#pragma once

#include <filesystem>

#include "harness/import/register_list.hpp"
#include "harness/input/xml_writer.hpp"
#include "harness/profile/profile.hpp"

// Writes the profile and the register map for an imported register list.

namespace mbconform::importer {

/// A register map, with wire addresses and raw values.
std::string map_text(const RegisterList& list);
/// A profile that names the map `map_file`. Throws InputError if the list has nothing that is harmless to
/// read.
std::string profile_text(const RegisterList& list, const std::filesystem::path& profile_file,
                         const std::filesystem::path& map_file, const std::filesystem::path& source);

// The parts that a probed profile shares.

/// Gives the profile an id and a name, both made from the name of its file.
void set_profile_names(const XmlNode& profile, const std::filesystem::path& file);
void add_block_element(const XmlNode& profile, const Block& block);
/// "3 4 16"
std::string function_list(const std::set<Function>& functions);

}  // namespace mbconform::importer
