#pragma once

#include "harness/cli/subcommand.hpp"

namespace mbconform::cli {

/// A rig file, or a profile and one target.
struct TargetOptions {
  std::string rig;
  std::vector<std::string> devices;

  std::string profile;
  std::string variant;
  std::string unit;
  std::string unused_unit;
  std::vector<std::string> scenarios;

  bool sim = false;
  std::string fault;
  std::vector<std::string> readings;
  std::string sim_adapter;
  std::string serial;
  std::string tcp;
  std::string rtu_over_tcp;
  std::string rfc2217;

  std::string baud;
  std::string format;
  std::string direction;
  std::string latency;
  bool biased = false;

  std::string timeout;
  /// Empty if it was given without a duration.
  std::optional<std::string> wait;
  bool verbose = false;
};

std::vector<Option> profile_options(std::string& profile, std::string& variant);
Option scenarios_option(std::vector<std::string>& files);
/// The profile, the unit, the simulator's faults and a serial port.
std::vector<Option> device_options(TargetOptions& target);
/// Those, the other links, and a rig file.
std::vector<Option> target_options(TargetOptions& target);

}  // namespace mbconform::cli
