#pragma once

#include "harness/schedule/plan.hpp"

// Puts back what the journal of a killed run lists.

namespace mbconform {

struct Restored {
  /// What has been put back.
  std::vector<std::string> items;
  /// What has not, and why. The journal keeps it.
  std::vector<std::string> left;
};

/// `check_device` runs once the device answers, and throws to keep anything from being written. The journal's
/// file goes only when the device has settled and shows every old value.
Restored restore_journal(const DevicePlan& plan, Session& session, StateRestorer& restorer,
                         const std::function<void()>& check_device, const Notify& on_note);

}  // namespace mbconform
