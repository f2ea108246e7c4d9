#pragma once

#include <stdexcept>

#include "harness/result/result.hpp"

// The ways in which a case ends early. A body that returns has passed.

namespace mbconform {

struct Outcome : std::runtime_error {
  Outcome(Verdict found, const std::string& message, Evidence lines = {},
          std::optional<Requirement> rule = {})
      : std::runtime_error(message), verdict(found), evidence(std::move(lines)), broken(std::move(rule)) {}

  Verdict verdict;
  Evidence evidence;
  /// For a fail; nothing means the case's own requirement.
  std::optional<Requirement> broken;
};

/// A stop signal has come.
struct Interrupted : std::runtime_error {
  Interrupted() : std::runtime_error("the run was interrupted") {}
};

/// The case's requirement is broken. If that is a SHOULD, the verdict is warn.
[[noreturn]] inline void fail(const std::string& message, Evidence evidence = {}) {
  throw Outcome{Verdict::fail, message, std::move(evidence)};
}

[[noreturn]] inline void fail(const Requirement& broken, const std::string& message, Evidence evidence = {}) {
  throw Outcome{Verdict::fail, message, std::move(evidence), broken};
}

[[noreturn]] inline void skip(const std::string& reason) {
  throw Outcome{Verdict::skip, reason};
}

/// `reason` also says what would settle it.
[[noreturn]] inline void inconclusive(const std::string& reason, Evidence evidence = {}) {
  throw Outcome{Verdict::inconclusive, reason, std::move(evidence)};
}

/// The rig or the harness is at fault, but the run can go on.
[[noreturn]] inline void rig_error(const std::string& message) {
  throw Outcome{Verdict::error, message};
}

}  // namespace mbconform
