#pragma once

#include <stdexcept>

#include "harness/result/result.hpp"

// The ways in which a case ends early. A case that returns has passed.

namespace mbconform {

struct Outcome : std::runtime_error {
  Outcome(Verdict found, const std::string& message, Evidence lines = {},
          std::optional<Requirement> rule = {})
      : std::runtime_error(message), verdict(found), evidence(std::move(lines)), broken(std::move(rule)) {}
  Outcome(SkipCause cause, const std::string& message)
      : std::runtime_error(message), verdict(Verdict::skip), skip_cause(cause) {}

  Verdict verdict;
  Evidence evidence;
  /// For a fail; nothing means the case's own requirement.
  std::optional<Requirement> broken;
  SkipCause skip_cause = SkipCause::other;
};

/// The case's requirement is broken. If that is a SHOULD, the verdict is warn.
[[noreturn]] inline void fail(const std::string& message, Evidence evidence = {}) {
  throw Outcome{Verdict::fail, message, std::move(evidence)};
}

[[noreturn]] inline void fail(const Requirement& broken, const std::string& message, Evidence evidence = {}) {
  throw Outcome{Verdict::fail, message, std::move(evidence), broken};
}

/// The rule applies to the device but cannot be tested now, so the grade will show it as untested.
[[noreturn]] inline void skip(const std::string& reason, SkipCause cause = SkipCause::other) {
  throw Outcome{cause, reason};
}

/// Skips the case because the device lacks something that it is free to lack. This does not lower the grade,
/// so do not use it for a device's state or settings.
[[noreturn]] inline void not_applicable(const std::string& reason) {
  skip("does not apply: " + reason, SkipCause::not_applicable);
}

/// `reason` also says what would decide the case.
[[noreturn]] inline void inconclusive(const std::string& reason, Evidence evidence = {}) {
  throw Outcome{Verdict::inconclusive, reason, std::move(evidence)};
}

/// The rig or the harness is at fault, but the run can go on.
[[noreturn]] inline void rig_error(const std::string& message) {
  throw Outcome{Verdict::error, message};
}

}  // namespace mbconform
