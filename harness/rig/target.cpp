#include "harness/rig/target.hpp"

#include "harness/input/text.hpp"

namespace mbconform {

std::string TargetSettings::text(const std::string& attribute) const {
  std::string value;
  if (has(attribute)) read(attribute, [&](const std::string& given) { value = given; });
  return value;
}

LineSettings TargetSettings::line_over(LineSettings line) const {
  if (has("baud")) read("baud", [&](const std::string& given) { line.baud = parse_baud(given); });
  if (has("format")) read("format", [&](const std::string& given) { line.set_format(given); });
  return line;
}

std::optional<Duration> TargetSettings::latency() const {
  std::optional<Duration> value;
  if (has("latency")) read("latency", [&](const std::string& given) { value = parse_duration(given); });
  return value;
}

TargetSetting baud_setting() {
  return {"baud", "--baud", "N", "Baud rate (default: the profile's, or 19200)"};
}

TargetSetting format_setting() {
  return {"format", "--format", "8E1", "Data bits, parity and stop bits (default: the profile's, or 8E1)"};
}

TargetSetting latency_setting() {
  return {"latency", "--latency", "TIME", "The longest delay of the adapter or the network, if you know it"};
}

}  // namespace mbconform
