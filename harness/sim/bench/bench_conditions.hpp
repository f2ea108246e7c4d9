#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "harness/link/time.hpp"

// What a bench or a slow device does to a test, although the firmware has no bug.

namespace mbconform::sim {

struct ConditionInfo {
  /// For --condition.
  std::string name;
  /// Empty if the condition takes no value.
  std::string default_value;
  std::string summary;
};

std::vector<ConditionInfo> condition_catalogue();

/// Zero turns a condition off. A number is the N of "one in N".
struct BenchConditions {
  unsigned frame_loss = 0;
  unsigned frame_damage = 0;
  Duration second_master{};
  Duration gap{};
  Duration after_connect{};
  bool closes_after_reply = false;
  Duration busy_after_write{};
  unsigned busy_every = 0;
  Duration late_writes{};
  /// As they were given, for device_conditions.hpp.
  std::vector<std::string> of_device;

  /// Each is "NAME" or "NAME=VALUE". Throws InputError.
  static BenchConditions parse(const std::vector<std::string>& texts);

  bool changes_passwords() const;
  bool needs_serial() const { return frame_loss > 0 || frame_damage > 0 || second_master > 0ns; }
  bool needs_tcp() const { return after_connect > 0ns || closes_after_reply; }
};

}  // namespace mbconform::sim
