#include "reports/devices.hpp"

#include <algorithm>

namespace mbconform {

std::vector<std::string> device_names(const RunResult& run) {
  std::vector<std::string> names;
  const auto add = [&](const std::string& name) {
    if (std::ranges::find(names, name) == names.end()) names.push_back(name);
  };
  for (const DeviceResult& device : run.devices) add(device.name);
  for (const CaseResult& result : run.cases) add(result.device);
  return names;
}

std::vector<const DeviceResult*> descriptions_of(const RunResult& run, const std::string& device) {
  std::vector<const DeviceResult*> found;
  for (const DeviceResult& described : run.devices) {
    if (described.name == device) found.push_back(&described);
  }
  return found;
}

std::vector<const CaseResult*> cases_on(const RunResult& run, const std::string& device) {
  std::vector<const CaseResult*> found;
  for (const CaseResult& result : run.cases) {
    if (result.device == device) found.push_back(&result);
  }
  return found;
}

std::string firmware_label(const RunResult& run, const DeviceResult& device) {
  const auto stated = run.meta.find("firmware");
  if (!device.firmware.empty() || stated == run.meta.end()) return device.firmware;
  return stated->second + " (stated with --meta)";
}

bool is_simulated(const RunResult& run) {
  return std::ranges::any_of(run.devices, &DeviceResult::simulated);
}

}  // namespace mbconform
