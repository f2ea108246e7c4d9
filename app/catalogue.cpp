#include "app/catalogue.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "harness/input/input_error.hpp"
#include "harness/profile/load.hpp"

namespace mbconform::app {
namespace {

bool describes_contents(const Profile& profile) {
  return !profile.modules.empty() || profile.behaviours ||
         std::ranges::any_of(profile.further_units,
                             [](const FurtherUnit& unit) { return describes_contents(*unit.profile); });
}

}  // namespace

void Catalogue::add(DeviceFamily family) {
  const auto known = std::ranges::find(families, family.name, &DeviceFamily::name);
  if (known == families.end()) return families.push_back(std::move(family));
  if (family.simulator == nullptr) family.simulator = known->simulator;
  *known = std::move(family);
}

const DeviceFamily& Catalogue::family_of(const Profile& profile) const {
  const auto found = std::ranges::find(families, profile.family, &DeviceFamily::name);
  if (found == families.end())
    throw InputError(fmt::format("profile '{}': this program has no suite for the family '{}'", profile.id,
                                 profile.family));
  return *found;
}

const sim::Family* Catalogue::simulator_of(const Profile& profile) const {
  const auto simulator_named = [&](const std::string& name) {
    const auto found = std::ranges::find(families, name, &DeviceFamily::name);
    return found != families.end() ? found->simulator : nullptr;
  };
  const sim::Family* own = profile.family.empty() ? nullptr : simulator_named(profile.family);
  return own == nullptr && describes_contents(profile) ? simulator_named("") : own;
}

Profile Catalogue::profile_named(const std::string& name, const std::string& variant) const {
  return load_profile(profiles.locate(name), variant, profiles);
}

}  // namespace mbconform::app
