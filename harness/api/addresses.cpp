#include "harness/api/addresses.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "harness/api/internal/case_context.hpp"

namespace mbconform {

const Profile& DeviceAddresses::whole_profile() const {
  return context_.session.profile();
}

void DeviceAddresses::select_unit(std::string_view name) {
  const std::vector<FurtherUnit>& units = whole_profile().further_units;
  const auto found = std::ranges::find(units, name, &FurtherUnit::name);
  if (found == units.end() && !name.empty()) skip(fmt::format("the profile has no unit '{}'", name));
  context_.selected_unit = found == units.end() ? nullptr : &*found;
}

std::string_view DeviceAddresses::selected_unit() const {
  return context_.selected_unit != nullptr ? context_.selected_unit->name : std::string_view{};
}

UnitId DeviceAddresses::unused_unit() const {
  return context_.rig.unused_unit;
}

BusAddress DeviceAddresses::home() const {
  return context_.session.home();
}

BusAddress DeviceAddresses::current() const {
  return context_.session.address();
}

void DeviceAddresses::expect_move(const BusAddress& address) {
  if (address.unit != home().unit && address.unit != unused_unit())
    rig_error(fmt::format("unit {} is neither the device nor the unused address", raw(address.unit)));
  if (address.line != home().line && !context_.port().can_set_line())
    skip("the case changes the line settings, which mbconform cannot set on this link",
         SkipCause::link_unsuitable);
  if (context_.rig.has_neighbours && address != home())
    skip(
        "the case changes the device's address or line settings, and the rig lists other devices on this "
        "bus");
  if (address.unit != home().unit) context_.require_unused_unit_to_be_free();
  context_.restorer.save_place(address);
}

void DeviceAddresses::follow(const BusAddress& address) {
  if (address != home() && std::ranges::count(context_.restorer.journal().places, address) == 0)
    rig_error("the case follows the device to an address that it has not journalled with expect_move");
  context_.session.move_to(address);
}

}  // namespace mbconform
