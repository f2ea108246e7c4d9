#pragma once

#include <filesystem>

#include "harness/import/register_list.hpp"
#include "harness/profile/profile.hpp"

namespace mbconform::importer {

/// A register map, with wire addresses and raw values.
std::string map_text(const RegisterList& list);
/// A profile that names the map `map_file`. Throws InputError if the list has nothing that is harmless to
/// read.
std::string profile_text(const RegisterList& list, const std::filesystem::path& profile_file,
                         const std::filesystem::path& map_file, const std::filesystem::path& source);

// The parts that a probed profile shares.

/// The XML declaration, and the root's start tag up to its name, still open.
std::string profile_start(const std::filesystem::path& file);
std::string block_line(const Block& block);
std::string function_list(const std::set<Function>& functions);
/// Fit to stand in an XML comment.
std::string comment_safe(std::string_view text);

}  // namespace mbconform::importer
