#pragma once

#include <optional>

#include "harness/result/undo_step.hpp"

// `device.journal()`: what is put back after the case. Plain writes to scratch and settings need no call.

namespace mbconform {

class CaseContext;

class UndoJournal {
 public:
  explicit UndoJournal(CaseContext& context) : context_(context) {}

  /// Saves values now that a write would save later, so that no read comes between two timed frames.
  void preserve(Span span);
  /// The value of one of the family's state sources before the run's first write, if the watch has read it.
  std::optional<std::string> as_found(const std::string& name) const;
  /// The case makes these items change without writing them. They are put back, and do not fail the case.
  void expect_change(Span span);
  /// Journals how to undo a change that is about to be made. The family's undo gets the step after the case,
  /// however that ends, or from `restore`. Of several steps with one name, the first counts.
  void undo_later(UndoStep step);
  /// The case has undone the change itself.
  void mark_undone(const std::string& name);

 private:
  CaseContext& context_;
};

}  // namespace mbconform
