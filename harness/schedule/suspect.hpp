#pragma once

#include "harness/schedule/state_watch.hpp"

// A case that has run, while the state watch may still find that it changed something.

namespace mbconform {

/// A case that takes longer gets a wide look of its own instead.
inline constexpr Duration longest_repeat = 2min;

struct Suspect {
  const Case* test = nullptr;
  /// Of the case in the device's plan.
  std::size_t index = 0;
  CaseResult result;
  CaseActivity activity;
  Instant ended;
  /// No wide look has followed it.
  bool is_fresh = true;
  /// A wide look has followed it, late enough to show all its effects.
  bool is_cleared = false;

  /// Running it again moves no contact, needs no person, and takes little time.
  bool can_repeat() const;
  bool has_written(const Change& change) const;
  /// Counts a further attempt, whose verdict may be worse.
  void add(Attempt attempt);
  void blame(const Outcome& outcome);
};

/// Whether the case may move a contact or use the rig.
bool is_risky(const Case& test);

/// The failure of a case that made these changes. `remark` is added to the message.
Outcome unasked(const Changes& changes, const std::string& remark = {});

/// A verdict only worsens; the lesser finding is kept as a note.
void worsen(Attempt& attempt, const Case& test, const Outcome& outcome);

}  // namespace mbconform
