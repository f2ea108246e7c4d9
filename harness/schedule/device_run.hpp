#pragma once

#include <list>

#include "harness/safety/password_mask.hpp"
#include "harness/safety/state_restorer.hpp"
#include "harness/schedule/case_watch.hpp"
#include "harness/schedule/confirmation.hpp"
#include "harness/schedule/line_queue.hpp"
#include "harness/schedule/run.hpp"
#include "harness/schedule/soak_tally.hpp"

// Runs the cases of one device, from first contact to last clean-up.

namespace mbconform {

/// What a device gets of the open bus that it shares with others.
struct BusShare {
  std::list<Port>& ports;
  TrafficRecorder& recorder;
  PasswordMask& mask;
  LineQueue& queue;
  LineQueue::DeviceIndex number;
  bool shares_line;
  const OpenBus& open;
};

class DeviceRun {
 public:
  DeviceRun(const DevicePlan& plan, const std::string& target, const RunSettings& settings,
            Observer& observer);

  void run(const BusShare& bus);
  /// Ends the run for this device: the next case gets the error, and the rest are skipped.
  void abandon(const std::string& reason);
  void move_into(RunResult& result);

 private:
  void open_journal(const BusShare& bus);
  void make_contact(const BusShare& bus, Session& session);
  /// Before the first request.
  void begin_preflight(const BusShare& bus);
  void run_preflight();
  std::vector<const Case*> cases_to_run();
  /// Why the preflight rules the case out, if it does.
  std::optional<Skip> bench_reason_to_skip(const Case& test);
  CaseResult run_case(const BusShare& bus, const Case& test);
  void soak(const BusShare& bus, Duration planned);
  /// Returns whether any case is left to run.
  bool soak_round(const BusShare& bus);
  void add_to_soak(Suspect ran);
  void finish_soak();
  /// To the observer, after what has passed outside any case.
  void pass_traffic_on(const std::string& label, std::span<const TrafficEvent> traffic);
  /// Does nothing outside a soak.
  void pass_traffic_on(const std::string& label, std::vector<Attempt>& attempts);
  /// One attempt, and those that retry it.
  void repeat_once(const BusShare& bus, const Case& test, Session& session, CaseResult& result);
  /// `number` counts the attempts of the case from 1.
  Trial attempt(const BusShare& bus, const Case& test, Session& session, std::size_t number,
                RepeatPolicy policy);
  void get_in_sync(Session& session, const std::string& attempt, std::size_t number);
  /// As many attempts as it takes to be sure of the verdict, which the last has.
  std::vector<Attempt> confirmed_attempts(const BusShare& bus, const Case& test, Session& session,
                                          std::size_t number);
  /// Says once what the run has found out about the line and the device's pace.
  void report_bench();
  /// `name` is that of the attempt.
  void clean_up_after(CaseContext& context, const std::string& name, const Notify& on_note);
  void last_clean_up(const BusShare& bus);
  /// Says what is not as the run found it. `was_seen`: the watch has had its last look.
  void report_changes(bool was_seen);
  WatchBench watch_bench(const BusShare& bus);
  /// Lets other devices have the line meanwhile.
  void idle_until(const BusShare& bus, Instant moment);
  /// Runs the case, and gives its result to the watch.
  void run_watched(const BusShare& bus, std::size_t index);
  /// Passes on the results that the watch no longer holds.
  void release_results();
  Session& session_for(const Case& test);
  /// Runs `step`, and ends the run if the link, the device or the user does. Returns whether it got through.
  bool outside_any_case(const std::function<void()>& step);
  /// Runs `step`, and turns what it throws into a finding of `attempt`.
  void guarded(const Case& test, Attempt& attempt, const std::function<void()>& step);
  void publish(CaseResult result);
  void notice(const std::string& text);
  /// They say how the device is left, which whoever stands beside it must see without opening a report.
  void show_clean_up_notes(const BusShare& bus, std::vector<std::string> notes);

  const DevicePlan& plan_;
  const RunSettings& settings_;
  Observer& observer_;
  DeviceResult device_;
  std::vector<CaseResult> results_;

  std::list<Session> sessions_;
  Session* last_session_ = nullptr;
  std::optional<StateRestorer> restorer_;
  std::optional<CaseWatch> watch_;
  struct SoakState {
    SoakTally tally;
    /// One for each case that has had its first round.
    std::vector<CaseResult> results;
    /// For each case, whether its first round was a skip.
    std::vector<bool> is_skipped;
    /// For each result that the watch holds: "in round 3, begun after 10 s".
    std::deque<std::string> rounds;
    std::string round;
    /// Some case of this round was not skipped.
    bool has_run = false;
  };
  std::optional<SoakState> soak_;
  std::string last_operating_case_;
  bool has_cleared_counters_ = false;
  /// The first item that has reached the cap on writes.
  std::string worn_item_;
  bool is_cleaning_up_ = false;
  /// Says what may be left changed, if the journal stays.
  std::string changes_trouble_;
  std::filesystem::path journal_file_;
  unsigned operations_made_ = 0;
  std::size_t own_traffic_passed_ = 0;
  /// Why no further case can run; empty while they can.
  std::string stop_;
  bool link_is_lost_ = false;
  bool device_is_lost_ = false;
};

}  // namespace mbconform
