#pragma once

#include "harness/api/device.hpp"
#include "suites/schneider/values.hpp"

// Reading documented registers, and waiting for them to show a change.

namespace mbconform::schneider {

/// How long a register may trail the change that it shows. Measurements are refreshed each second.
inline constexpr Duration register_lag = 2s;

/// What the shared checks need to know of a family's manual.
struct Manual {
  /// Its promise that a documented register can be read.
  Requirement (*register_exists)();
  Dates dates = Dates::from_1980;

  /// Documented registers, in one request. A refusal fails the case, or skips it if the profile says that the
  /// firmware may lack registers.
  Values read(Device& device, Span span) const;
  std::uint16_t read(Device& device, RegisterNumber number) const {
    return read(device, number.span()).front();
  }
};

/// Polls until `holds`, and returns false if `limit`, and the profile's time to settle, pass first.
bool eventually(Device& device, Duration limit, const std::function<bool()>& holds);
/// Waits until the registers show all that has happened.
void await_registers(Device& device);

}  // namespace mbconform::schneider
