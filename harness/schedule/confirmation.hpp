#pragma once

#include "harness/api/internal/case_context.hpp"

// Decides whether a finding is the firmware's, or may be the bench's: a lost frame, another master, or a pace
// that the run had yet to learn.

namespace mbconform {

/// An attempt, with what tells whether its finding can be trusted.
struct Trial {
  Attempt attempt;
  LineActivity line;
  /// The run has learnt meanwhile that it must wait longer.
  bool has_adapted = false;
  /// Why the bench keeps the case from being judged, however often it runs; empty if it does not.
  std::string obstacle;
  /// The device said that it was busy at a moment when the case could not wait.
  bool met_busy_device = false;
  /// The case looks for a limit of time, so its frames differ from one attempt to the next.
  bool searches = false;
};

/// Runs one attempt. Nothing if no further one may run.
using TryCase = std::function<std::optional<Trial>(RepeatPolicy)>;

/// Whether the line, or a busy device, could have caused its finding.
bool is_doubtful(const Trial& trial, Session& session);

/// Runs the case until its verdict is sure, and returns the attempts. The last has that verdict, and those
/// that were not confirmed are inconclusive. `is_costly`: it moves a contact or uses the rig.
std::vector<Attempt> confirm(Session& session, bool is_costly, const TryCase& try_case);

}  // namespace mbconform
