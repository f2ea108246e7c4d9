#pragma once

#include "harness/api/case.hpp"
#include "harness/api/profile.hpp"

// Collects the cases of one suite for one profile.

namespace mbconform {

/// The case that was added last, until the next one is.
class CaseOptions {
 public:
  explicit CaseOptions(Case& test) : test_(test) {}

  CaseOptions& effects(Effect effects);
  CaseOptions& needs(Needs needs);
  CaseOptions& operations(unsigned count);
  /// For a case that learns its need from the device, and then calls RigControl::require_operations.
  CaseOptions& operations_up_to(unsigned count);
  /// Also declares the effects of a known action.
  CaseOptions& action(std::string name);
  CaseOptions& last();
  /// Of several reasons, the first counts.
  CaseOptions& only_if(bool applies, const std::string& reason_if_not,
                       SkipCause cause = SkipCause::not_applicable);

 private:
  Case& test_;
};

class Suite {
 public:
  Suite(std::string name, const Profile& profile) : name_(std::move(name)), profile_(profile) {}

  const Profile& profile() const { return profile_; }
  /// `name` is "topic/name". The body outlives this profile, but not its modules: it may keep pointers into
  /// those, and takes all else from Device::profile.
  CaseOptions add(const std::string& name, Requirement requirement, std::function<void(Device&)> body);
  /// In the order of `topics`, and within a topic as they were added.
  std::vector<Case> take(const std::vector<std::string_view>& topics);

 private:
  std::string name_;
  const Profile& profile_;
  std::vector<Case> cases_;
};

}  // namespace mbconform
