#pragma once

#include <filesystem>

#include "harness/profile/built_in.hpp"
#include "harness/rig/target.hpp"

// A test bench as its rig file describes it: buses, devices, actions and passwords.

namespace mbconform {

/// A command, or else a prompt for the operator.
struct ActionSpec {
  std::vector<std::string> command;
  /// Where the command runs: the rig file's folder.
  std::filesystem::path folder;
  std::string prompt;
  Duration timeout{};
  /// As the rig file states them. They add to those of a known action.
  std::optional<Effect> effects;
  /// "rig.xml:12", for messages.
  std::string place;
};

struct PasswordSource {
  /// One of the two.
  std::string variable;
  std::filesystem::path file;
  /// "rig.xml:12", for messages.
  std::string place;
};

/// Throws InputError, whose message never holds the password.
std::string read_password(const PasswordSource& source);

/// One write, and the one that puts the old value back.
inline constexpr unsigned least_write_cap = 2;

struct DeviceSpec {
  std::string name = "dut";
  Profile profile;
  UnitId unit{1};
  /// What the rig allows, if it says.
  std::optional<Effect> allowed;
  std::optional<unsigned> operation_budget;
  /// No setting has been changed since the factory, so defaults can be checked.
  bool factory_fresh = false;
  /// The fault seeded in a simulated device.
  std::string fault;
  /// How a simulated device reads its manual, where it differs from the default.
  std::vector<std::string> readings;
  std::map<std::string, ActionSpec> actions;
  std::map<std::string, PasswordSource> passwords;
  /// To any one item, in one run.
  std::optional<unsigned> most_writes;
  /// The bench conditions of a simulated device, each as "NAME" or "NAME=VALUE".
  std::vector<std::string> conditions;
  /// If the user has said which are fitted.
  std::optional<std::set<std::string>> fitted_modules;
};

/// From a list of the profile's modules and further units, or "none". Throws InputError, with the cause
/// alone.
std::set<std::string> parse_modules(const std::string& list, const Profile& profile);

/// Throws InputError, with the cause alone, if a further unit of the device would lie past address 247.
void check_addresses(const DeviceSpec& device);

struct BusSpec {
  std::string name;
  std::shared_ptr<const Target> target;
  std::optional<UnitId> unused_unit;
  std::vector<DeviceSpec> devices;
  /// Devices on the bus that are not tested in this run.
  std::vector<UnitId> neighbours;

  /// Every address of the devices and the neighbours.
  std::vector<UnitId> units() const;
  bool has_unit(UnitId unit) const;
  /// The stated unused address, or the highest that nobody has.
  UnitId free_unit() const;
};

struct Rig {
  std::vector<BusSpec> buses;

  /// Keeps only these devices; the others become neighbours. Throws InputError for an unknown name.
  void keep_devices(const std::vector<std::string>& names);
};

/// Throws InputError.
Rig load_rig(const std::filesystem::path& file, const std::vector<TargetKind>& kinds,
             const BuiltInProfiles& profiles);

}  // namespace mbconform
