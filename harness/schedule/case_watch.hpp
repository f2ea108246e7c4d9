#pragma once

#include <deque>

#include "harness/schedule/culprit_search.hpp"

// Decides after which cases the state watch looks at the whole device, and holds each result back until a
// look has cleared its case.

namespace mbconform {

/// What the watch needs from the run.
struct WatchBench {
  /// The one that was used last.
  std::function<Session&()> session;
  Idle idle;
  /// The last attempt has the verdict. Throws if the run has ended.
  std::function<std::vector<Attempt>(const Case&, std::size_t number)> repeat;
  Notify on_note;
};

/// It does nothing before the first case that could change the device.
class CaseWatch {
 public:
  CaseWatch(const DevicePlan& plan, StateRestorer& restorer, WatchBench bench);

  /// For a case that is going to run.
  void before_case(const Case& test);
  void before_attempt(const Case& test, Session& session);
  /// While the device still holds what the case wrote: putting that back may hide where else it has landed.
  /// `attempt` names it in a recording.
  void before_clean_up(const Case& test, const CaseActivity& activity, Session& session,
                       const std::string& attempt);
  /// Puts back what has changed. Throws the case's failure if it is known to be the cause.
  void after_clean_up(Session& session, Attempt& attempt);
  /// For every case, also a skipped one.
  void hold(const Case& test, std::size_t index, CaseResult result);
  /// Finds the case behind what the last looks have seen.
  void after_case();
  /// Waits for the device to settle, and looks a last time. Without `may_repeat`, no case is run again.
  void look_last(bool may_repeat);
  /// Gives the verdicts that are still open, and clears every case. It sends nothing.
  void conclude();

  /// The oldest result, if its case is cleared.
  std::optional<Suspect> release();
  bool has_begun() const { return has_begun_; }
  StateWatch& state() { return state_; }

 private:
  Instant now() const { return bench_.session().port().clock().now(); }
  std::vector<Suspect*> suspects();
  bool wants_wide_look(const Suspect& suspect) const;
  /// Counts its time against the budget.
  Changes timed(const std::function<Changes()>& look);
  void look_between_cases(bool may_repeat);
  /// Sorts out what a case has asked for or may have, and puts the rest back. Returns what nothing excuses.
  Changes deal_with(Session& session, Changes seen, const Changes& lasting, std::vector<std::string>* notes);
  const Suspect* excuse_for(const Change& change);
  Changes repeat(Suspect& suspect);
  void clear_suspects();

  const DevicePlan& plan_;
  StateRestorer& restorer_;
  WatchBench bench_;
  StateWatch state_;
  CulpritSearch search_;
  std::deque<Suspect> held_;
  /// The case that is running, without its result.
  Suspect running_;
  bool has_begun_ = false;
  bool is_repeating_ = false;
  bool has_seen_change_ = false;

  Look look_ = Look::narrow;
  Changes before_clean_up_;
  Changes unexplained_;
  /// When the wide look began that has yet to clear its cases.
  std::optional<Instant> looked_at_;
  /// What cases had written when a wide look came.
  std::set<Span> seen_written_;
  Instant began_;
  Duration spent_{};
  Duration look_time_{};
  Instant last_look_;
};

}  // namespace mbconform
