#pragma once

#include "harness/api/family.hpp"
#include "harness/profile/built_in.hpp"
#include "harness/rig/target.hpp"

// The families, the kinds of target and the profiles that a command can use.

namespace mbconform::app {

struct Catalogue {
  std::vector<DeviceFamily> families;
  std::vector<TargetKind> targets;
  BuiltInProfiles profiles;

  /// Replaces a family of the same name, but keeps its simulator unless it brings one.
  void add(DeviceFamily family);
  /// Throws InputError if there is none.
  const DeviceFamily& family_of(const Profile& profile) const;
  /// Null if the generic server is all that the profile needs.
  const sim::Family* simulator_of(const Profile& profile) const;
  /// By a built-in profile's name, or a file. Throws InputError.
  Profile profile_named(const std::string& name, const std::string& variant) const;
};

Catalogue built_in_catalogue();

}  // namespace mbconform::app
