#pragma once

#include <functional>
#include <string>

#include "harness/profile/effects.hpp"

// `device.rig()`: the actions, passwords and permissions that the user has given.

namespace mbconform {

class CaseContext;

/// Something that the rig does to the device, such as "power-cycle". It throws if that fails.
using RigAction = std::function<void()>;

class RigControl {
 public:
  explicit RigControl(CaseContext& context) : context_(context) {}

  /// False also if the user has not allowed its effects.
  bool has_action(const std::string& action) const;
  /// Skips the case if the rig lacks the action, or the user has not allowed its effects.
  void perform(const std::string& action);
  /// Skips the case if the rig lacks it, or the device has refused it.
  const std::string& password(const std::string& name) const;
  /// The rig says that no setting has been changed since the factory.
  bool is_factory_fresh() const;

  /// Whether the user has allowed these effects, whatever the case declares.
  bool is_granted(Effect effects) const;
  /// How often the case may still move the breaker, by its own declaration and the rig's budget.
  unsigned operations_left() const;
  /// Skips the case unless that many are left.
  void require_operations(unsigned count) const;

 private:
  CaseContext& context_;
};

}  // namespace mbconform
