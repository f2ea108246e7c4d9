#pragma once

#include "app/target_request.hpp"
#include "harness/input/input_file_cache.hpp"
#include "harness/rig/rig.hpp"
#include "harness/schedule/plan.hpp"

// What a bundle keeps of the things that a run was given.

namespace mbconform::app {

inline constexpr const char* rig_copy = "inputs/rig.xml";
inline constexpr const char* waivers_copy = "inputs/waivers.xml";

struct InputCopies {
  /// By name in the bundle.
  std::map<std::string, std::string> contents;
  /// That name, by each path under which a profile's file was read.
  std::map<std::filesystem::path, std::string> names;
  /// Where the run had the built-in profiles.
  std::filesystem::path built_in_folder;
  /// What must not appear in any file.
  std::vector<std::string> passwords;
};

/// From the cache that all was read through. `waivers` is empty if there are none. A run without a rig file
/// gets one that describes its options.
InputCopies copy_inputs(const InputFileCache& cache, const TargetRequest& request, const Rig& rig,
                        const std::string& waivers, const std::vector<BusPlan>& buses);

}  // namespace mbconform::app
