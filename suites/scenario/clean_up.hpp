#pragma once

#include "harness/api/device.hpp"
#include "suites/scenario/variables.hpp"

// Saves a scenario's clean-up steps in the journal, and runs them from there.

namespace mbconform::scenario {

/// A scenario's clean-up goes into the journal as finished requests, so that `restore` needs no scenario
/// file.
class CleanUp {
 public:
  explicit CleanUp(const Scenario& scenario) : scenario_(scenario) {}

  /// Brings the journal up to date. A write of a variable that has not been captured yet is left out.
  void journal(Device& device, const Variables& variables);

 private:
  const Scenario& scenario_;
  UndoStep journalled_;
  unsigned revisions_ = 0;
};

/// Returns false if the step is not a scenario's.
bool undo_clean_up(Device& device, const UndoStep& step);

}  // namespace mbconform::scenario
