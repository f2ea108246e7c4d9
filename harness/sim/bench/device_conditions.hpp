#pragma once

#include "harness/sim/simulated_device.hpp"

// The bench conditions that depend on the device: wrong passwords, missing modules and starting states.

namespace mbconform::sim {

/// Those of device_conditions that the texts ask for. A name without a value stands for all of its values.
/// Throws InputError for one that this device cannot have.
std::vector<std::string> chosen_conditions(const std::vector<std::string>& texts, const Profile& profile,
                                           const Family* family);
bool is_wrong_password(std::string_view condition);
/// What the device itself holds: other passwords than the factory's, and fewer further units.
Profile profile_under(const std::vector<std::string>& conditions, Profile profile);

}  // namespace mbconform::sim
