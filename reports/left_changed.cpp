#include "reports/left_changed.hpp"

#include <fmt/core.h>

namespace mbconform {

std::vector<std::string> left_changed_lines(const DeviceResult& device) {
  if (!device.left_changed) return {};
  if (device.left_changed->empty()) return {"nothing"};
  std::vector<std::string> lines;
  lines.reserve(device.left_changed->size());
  for (const auto& [what, was, now, why] : *device.left_changed)
    lines.push_back(fmt::format("{}: was {}, is {} ({})", what, was, now, why));
  return lines;
}

std::string describe(const MostWritten& most) {
  return fmt::format("{}, to {}", most.writes, most.what);
}

}  // namespace mbconform
