#pragma once

#include "harness/schedule/suspect.hpp"

// Finds which case has made a change, by putting the value back and running the suspects again.

namespace mbconform {

/// What the search needs from the run.
struct SearchBench {
  std::function<Session&()> session;
  Idle idle;
  /// Runs the case again, and returns what narrow looks saw change in it. All that is put back by then.
  std::function<Changes(Suspect&)> repeat;
  Notify on_note;
};

/// A case is blamed if the change follows it twice, and does not come by itself in the same time. So a value
/// that moves now and then is never taken for the effect of a case.
class CulpritSearch {
 public:
  CulpritSearch(const DevicePlan& plan, StateWatch& watch, ValueWriter& writer, SearchBench bench)
      : plan_(plan), watch_(watch), writer_(writer), bench_(std::move(bench)) {}

  /// `changes` have been put back once. `suspects` are in the order in which they ran.
  void search(const std::vector<Suspect*>& suspects, Changes changes);
  /// Gives the verdicts for what `search` has not explained, also if it was interrupted.
  void conclude(const std::vector<Suspect*>& suspects);
  /// For changes that there is no time to search for.
  void add_unexplained(Changes changes);
  /// They come back whenever they are put back.
  void note_stuck(const Changes& changes);
  /// Whether a case has been shown to change something in this area, which should stay.
  bool is_known_victim(const Change& change) const;

 private:
  Instant now() const { return bench_.session().port().clock().now(); }
  /// What changes while no case runs. It looks many times, since a value may also change back.
  Changes watch_idle(Duration time);
  /// Waits until the old values are seen to hold.
  void await_rest();
  /// With `is_late`, it waits for the effects.
  Changes repeat(std::span<Suspect* const> suspects, bool is_late);
  void confirm(Suspect& suspect, const Changes& first_hit, Instant start, bool is_late);
  void search_late(std::vector<Suspect*> suspects);
  void explain(const Change& change);

  const DevicePlan& plan_;
  StateWatch& watch_;
  ValueWriter& writer_;
  SearchBench bench_;
  Changes unexplained_;
  /// By name: they could not be put back, so no case can change them again.
  std::set<std::string> stuck_;
  /// By name: how often each has changed without a case that does it again.
  std::map<std::string, unsigned> unrepeated_;
  std::set<std::size_t> damaged_areas_;
  std::set<std::string> victims_;
  unsigned searches_ = 0;
  bool was_complete_ = false;
};

}  // namespace mbconform
