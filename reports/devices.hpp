#pragma once

#include "harness/result/run_result.hpp"

// Looks up the devices of a run. A merged run can describe one device several times, and any run can have
// cases of a device that it does not describe.

namespace mbconform {

/// Each once, in the order of the run.
std::vector<std::string> device_names(const RunResult& run);
std::vector<const DeviceResult*> descriptions_of(const RunResult& run, const std::string& device);
std::vector<const CaseResult*> cases_on(const RunResult& run, const std::string& device);

/// The device's own word, or else that of --meta firmware=VERSION, marked as such. Empty if neither has one.
std::string firmware_label(const RunResult& run, const DeviceResult& device);
/// Whether any of its devices is.
bool is_simulated(const RunResult& run);

}  // namespace mbconform
