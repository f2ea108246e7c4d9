#pragma once

#include "harness/cli/target_options.hpp"
#include "harness/input/shelf.hpp"
#include "harness/rig/rig.hpp"
#include "harness/runner/plan.hpp"

// What a bundle keeps of the things that a run was given.

namespace mbconform::cli {

inline constexpr const char* rig_copy = "inputs/rig.xml";
inline constexpr const char* waivers_copy = "inputs/waivers.xml";

struct InputCopies {
  /// By name in the bundle.
  std::map<std::string, std::string> contents;
  /// That name, by each path under which a profile's file was read.
  std::map<std::filesystem::path, std::string> names;
  /// What must stand in no file.
  std::vector<std::string> passwords;
};

/// From the shelf that all was read through. `waivers` is empty if there are none. A run without a rig file
/// gets one that describes its options.
InputCopies copy_inputs(const Shelf& shelf, const TargetOptions& options, const Rig& rig,
                        const std::string& waivers, const std::vector<BusPlan>& buses);

/// The adapter of a serial bus; empty for any other.
std::string describe_adapter(const Target& target);

}  // namespace mbconform::cli
