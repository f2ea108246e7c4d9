#pragma once

#include "harness/schedule/plan.hpp"

// Runs a plan.

namespace mbconform {

/// Hears of a run's progress, from the threads of its buses.
class Observer {
 public:
  virtual ~Observer() = default;
  virtual void on_start(const std::string& /*device*/, const std::string& /*case_id*/) {}
  /// Before the first case. `firmware` is empty if the device does not tell.
  virtual void on_contact(const std::string& /*device*/, const std::string& /*firmware*/) {}
  /// The result is not final, since the state watch may yet find that the case has changed something.
  virtual void on_end(const CaseResult& /*result*/) {}
  /// May add to the result, or move its traffic out of memory.
  virtual void on_result(CaseResult& /*result*/) {}
  /// In a soak, whose results do not keep it. `label` is the case's id, or empty outside any.
  virtual void on_traffic(const DeviceResult& /*device*/, const std::string& /*label*/,
                          std::span<const TrafficEvent> /*traffic*/) {}
  virtual void on_notice(const std::string& /*device*/, const std::string& /*text*/) {}
  /// Comes before its notice.
  virtual void on_finding(const std::string& /*device*/, const BenchFinding& /*finding*/) {}
  /// A check of the preflight has found nothing, or could not be made.
  virtual void on_check(const std::string& /*device*/, const std::string& /*subject*/,
                        const std::string& /*text*/, bool /*was_made*/) {}
  /// Takes a line for each frame, with what it means. Empty if that is not wanted.
  virtual Notify frame_log() { return {}; }
};

/// Runs all buses at the same time, and returns the devices and cases in the plan's order. Whatever goes
/// wrong, each planned case has a result.
RunResult run_plan(const std::vector<BusPlan>& buses, const RunSettings& settings, Observer& observer,
                   const StopToken& stop = {});

}  // namespace mbconform
