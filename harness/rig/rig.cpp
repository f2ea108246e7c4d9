#include "harness/rig/rig.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "harness/input/files.hpp"
#include "harness/input/input_error.hpp"
#include "harness/input/text.hpp"
#include "harness/platform/system.hpp"

namespace mbconform {

std::string read_password(const PasswordSource& source) {
  if (!source.variable.empty()) {
    const std::optional<std::string> value = environment_variable(source.variable);
    if (!value)
      throw InputError(
          fmt::format("{}: the environment variable {} is not set", source.place, source.variable));
    return *value;
  }
  try {
    const std::string text = read_text_file(source.file);
    return text.substr(0, text.find_first_of("\r\n"));
  } catch (const InputError&) {
    throw InputError(fmt::format("{}: the password file {} is missing, unreadable or not text", source.place,
                                 source.file.string()));
  }
}

std::set<std::string> parse_modules(const std::string& list, const Profile& profile) {
  const std::vector<std::string> names = split_list(list);
  if (names.empty()) throw InputError("list the modules that are fitted, or say none");
  if (names == std::vector<std::string>{"none"}) return {};
  std::vector<std::string> known;
  known.reserve(profile.modules.size() + profile.further_units.size());
  for (const auto& module : profile.modules) known.push_back(module->name);
  for (const FurtherUnit& unit : profile.further_units) known.push_back(unit.name);
  if (known.empty()) throw InputError(fmt::format("the profile '{}' has no modules", profile.id));
  for (const std::string& name : names) {
    if (std::ranges::count(known, name) == 0)
      throw InputError(fmt::format("the profile has no module '{}'; {}", name, suggest(name, known)));
  }
  return {names.begin(), names.end()};
}

void check_addresses(const DeviceSpec& device) {
  for (const FurtherUnit& unit : device.profile.further_units) {
    if (device.unit != UnitId::broadcast && raw(device.unit) + unit.offset <= raw(UnitId::last_unicast))
      continue;
    throw InputError(fmt::format(
        "the device's unit '{}' answers at the address plus {}, so the address must be from 1 to {}",
        unit.name, unit.offset, raw(UnitId::last_unicast) - unit.offset));
  }
}

std::vector<UnitId> BusSpec::units() const {
  std::vector<UnitId> all = neighbours;
  for (const DeviceSpec& device : devices)
    std::ranges::copy(device.profile.addresses(device.unit), std::back_inserter(all));
  return all;
}

bool BusSpec::has_unit(UnitId unit) const {
  return std::ranges::count(units(), unit) > 0;
}

UnitId BusSpec::free_unit() const {
  if (unused_unit) return *unused_unit;
  for (std::uint8_t unit = raw(UnitId::last_unicast); unit > 0; --unit) {
    if (!has_unit(UnitId{unit})) return UnitId{unit};
  }
  throw InputError(fmt::format("bus '{}' has no unused unit address", name));
}

void Rig::keep_devices(const std::vector<std::string>& names) {
  std::vector<std::string> known;
  for (BusSpec& bus : buses) {
    std::erase_if(bus.devices, [&](const DeviceSpec& device) {
      known.push_back(device.name);
      if (std::ranges::count(names, device.name) > 0) return false;
      std::ranges::copy(device.profile.addresses(device.unit), std::back_inserter(bus.neighbours));
      return true;
    });
  }
  for (const std::string& name : names) {
    if (std::ranges::count(known, name) == 0)
      throw InputError(fmt::format("the rig has no device '{}'; {}", name, suggest(name, known)));
  }
  std::erase_if(buses, [](const BusSpec& bus) { return bus.devices.empty(); });
}

}  // namespace mbconform
