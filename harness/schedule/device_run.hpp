#pragma once

#include <list>

#include "harness/safety/password_mask.hpp"
#include "harness/safety/state_restorer.hpp"
#include "harness/schedule/line_queue.hpp"
#include "harness/schedule/run.hpp"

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

class SoakTally;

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
  CaseResult run_case(const BusShare& bus, const Case& test);
  void soak(const BusShare& bus, Duration planned);
  /// Returns whether any case is left to run.
  bool soak_round(const BusShare& bus, SoakTally& tally, std::vector<CaseResult>& results,
                  const std::string& when);
  /// To the observer, after what has passed outside any case.
  void pass_traffic_on(const std::string& label, std::span<const TrafficEvent> traffic);
  /// One attempt, and those that retry it.
  void repeat_once(const BusShare& bus, const Case& test, Session& session, CaseResult& result);
  /// `number` counts the attempts of the case from 1.
  Attempt attempt(const BusShare& bus, const Case& test, Session& session, std::size_t number);
  void clean_up_after(const Case& test, Session& session, Attempt& attempt, const Notify& on_note);
  void last_clean_up(const BusShare& bus);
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
  const Session* last_session_ = nullptr;
  std::optional<StateRestorer> restorer_;
  std::filesystem::path journal_file_;
  unsigned operations_made_ = 0;
  std::size_t own_traffic_passed_ = 0;
  /// Why no further case can run; empty while they can.
  std::string stop_;
  bool link_is_lost_ = false;
  bool device_is_lost_ = false;
};

}  // namespace mbconform
