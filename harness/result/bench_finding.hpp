#pragma once

#include <optional>
#include <string>
#include <vector>

#include "harness/modbus/types.hpp"

// Something that keeps cases from running and is no fault of the firmware: a wrong password, a module that is
// not fitted, a lock.

namespace mbconform {

struct BenchFinding {
  enum class Kind : std::uint8_t {
    /// The device is free to lack it, so its cases do not apply.
    absent,
    /// The device is in a state, such as tripped, in which some cases are skipped.
    state,
    /// The bench is not as the user said, or else the firmware is broken. The run ends with status 3.
    problem,
  };

  Kind kind = Kind::state;
  /// A few words, by which code asks for it: "padlock". Of several findings with one subject, the first
  /// counts.
  std::string subject;
  /// Also the reason of each skip: "the interface's padlock is closed".
  std::string fact;
  /// It is said once, after the fact.
  std::string remedy;
  /// Globs on the ids of the cases that are not even begun.
  std::vector<std::string> cases;
  /// One of the profile's modules or further units. A case that is about to send it a request is skipped.
  std::string module;
  /// A case whose write gets this exception is skipped.
  std::optional<ExceptionCode> refuses_writes_with;

  std::string describe() const { return fact + ". " + remedy; }
};

}  // namespace mbconform
