#pragma once

#include "harness/api/device.hpp"
#include "suites/scenario/scenario.hpp"

// Runs the steps of a scenario on a device.

namespace mbconform::scenario {

/// The profile of one of the device's units, which it must have.
const Profile& unit_named(const Profile& device, const std::string& name);
/// The place's registers, and the rest of any group that the device serves only whole.
Span span_to_read(const Profile& device, const Location& place);

/// The body of a scenario's case.
void run_steps(Device& device, const Scenario& scenario);

}  // namespace mbconform::scenario
