#pragma once

#include <list>

#include "harness/runner/keeper.hpp"
#include "harness/runner/line_queue.hpp"
#include "harness/runner/run.hpp"

namespace mbconform {

/// A device's place on an open bus.
struct Seat {
  std::list<Port>& ports;
  Recorder& recorder;
  LineQueue& queue;
  LineQueue::Seat number;
  bool shares_line;
  const std::string& journal_key;
};

class SoakTally;

/// The cases of one device, from first contact to last clean-up.
class DeviceRun {
 public:
  DeviceRun(const DevicePlan& plan, const std::string& target, const RunSettings& settings,
            Observer& observer);

  void run(const Seat& seat);
  /// Ends the run for this device: the next case gets the error, and the rest are skipped.
  void abandon(const std::string& reason);
  void move_into(RunResult& result);

 private:
  void open_journal(const Seat& seat);
  void make_contact(const Seat& seat, Session& session);
  CaseResult run_case(const Seat& seat, const Case& test);
  void soak(const Seat& seat, Duration planned);
  /// Returns whether any case is left to run.
  bool soak_round(const Seat& seat, SoakTally& tally, std::vector<CaseResult>& results,
                  const std::string& when);
  /// To the observer, after what has passed outside any case.
  void pass_traffic_on(const std::string& label, std::span<const TrafficEvent> traffic);
  /// One attempt, and those that retry it.
  void repeat_once(const Seat& seat, const Case& test, Session& session, CaseResult& result);
  /// `number` counts the attempts of the case from 1.
  Attempt attempt(const Seat& seat, const Case& test, Session& session, std::size_t number);
  void clean_up_after(const Case& test, Session& session, Attempt& attempt);
  void last_clean_up(const Seat& seat);
  /// Runs `step`, and turns what it throws into a finding of `attempt`.
  void guarded(const Case& test, Attempt& attempt, const std::function<void()>& step);
  void publish(CaseResult result);
  void notice(const std::string& text);

  const DevicePlan& plan_;
  const RunSettings& settings_;
  Observer& observer_;
  DeviceResult device_;
  std::vector<CaseResult> results_;

  std::list<Session> sessions_;
  const Session* last_session_ = nullptr;
  std::optional<Keeper> keeper_;
  std::filesystem::path journal_file_;
  unsigned operations_made_ = 0;
  std::size_t own_traffic_passed_ = 0;
  /// Why no further case can run; empty while they can.
  std::string stop_;
  bool link_is_lost_ = false;
  bool device_is_lost_ = false;
};

}  // namespace mbconform
