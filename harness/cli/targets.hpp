#pragma once

#include "harness/cli/target_options.hpp"
#include "harness/input/input_error.hpp"
#include "harness/rig/rig.hpp"
#include "harness/runner/plan.hpp"

// From the options that name a target to a rig, and from a rig to open buses.

namespace mbconform::cli {

/// `parser(value)`, with the option's name added to an InputError that it throws.
template <class Parser>
auto parse_option(const std::string& name, const std::string& value, Parser parser) {
  try {
    return parser(value);
  } catch (const InputError& error) {
    throw InputError(name + ": " + error.what());
  }
}

/// A built-in profile's name, or a file.
Profile profile_named(const std::string& name, const std::string& variant);
/// Those that the profile has already are not added twice.
void add_scenarios(Profile& profile, const std::vector<std::string>& files);
/// The rig file's buses, or the one bus that the command line describes.
Rig rig_from(const TargetOptions& options);
DeviceSpec device_from(const TargetOptions& options);
SerialOptions serial_from(const TargetOptions& options, const Profile& profile);
std::optional<Duration> timeout_from(const TargetOptions& options);
Duration lock_wait_from(const TargetOptions& options);

/// The options that reach this device again, as they would be typed into a shell.
std::string arguments_for(const TargetOptions& options, const std::string& device);
std::string shell_quoted(const std::string& word);

/// Opens a real bus, or makes a simulated one.
OpenBus open_bus(const BusSpec& bus, Duration wait);

}  // namespace mbconform::cli
