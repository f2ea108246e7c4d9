#pragma once

#include "harness/result/run_result.hpp"

// Says in words what a run has left changed on a device, and how much it has written.

namespace mbconform {

/// "the breaker's position: was closed, is open (why)", one for each change; or "nothing". Empty if the run
/// did not look.
std::vector<std::string> left_changed_lines(const DeviceResult& device);
/// "12, to holding 5"
std::string describe(const MostWritten& most);

}  // namespace mbconform
