#pragma once

#include "harness/link/transport.hpp"
#include "harness/profile/profile.hpp"

// `device.addresses()`: for a device that has several units, or whose address or line settings a case
// changes.

namespace mbconform {

class CaseContext;

class DeviceAddresses {
 public:
  explicit DeviceAddresses(CaseContext& context) : context_(context) {}

  /// Of the device's first unit, which names the others.
  const Profile& whole_profile() const;
  /// Sends requests to one of the profile's further units from now on, or with an empty name to the first.
  void select_unit(std::string_view name);
  std::string_view selected_unit() const;
  /// An address that no device on the bus has.
  UnitId unused_unit() const;

  /// Where the rig says that the device is.
  BusAddress home() const;
  /// Where requests go now.
  BusAddress current() const;
  /// Journals that the device is about to get this address, so that clean-up and `restore` look for it there.
  /// An undo step must set it back. Skips the case if the rig could not follow.
  void expect_move(const BusAddress& address);
  /// Sends requests to home or to an expected address from now on.
  void follow(const BusAddress& address);

 private:
  CaseContext& context_;
};

}  // namespace mbconform
