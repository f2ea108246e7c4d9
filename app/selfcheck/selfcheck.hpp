#pragma once

#include <map>
#include <set>

#include "app/selfcheck/simulated_runs.hpp"
#include "harness/sim/simulated_device.hpp"

// The selfcheck of one profile: every fault is caught by a case, every case fails under a fault, and no other
// reading of the manual fails a case. It runs few more pairs of a case and a fault than that needs.

namespace mbconform::app {

/// For each fault, the ids of cases that caught it.
using Catches = std::map<std::string, std::set<std::string>>;

class Selfcheck {
 public:
  /// With the request's `faults`, only the faults are checked. The request must outlive it.
  Selfcheck(const SelfcheckRequest& request, Profile profile, StopToken stop);

  bool has_work() const { return !cases_.empty() && (checks_cases_ || !faults_.empty()); }

  /// The pairs in `hints`, which served
  /// other profiles, are tried first, and those that served this one are added.
  SelfcheckReport run(Catches& hints);

 private:
  using Faults = std::vector<sim::FaultInfo>;
  using Choice = std::function<bool(const sim::FaultInfo&, const Case&)>;

  RunResult run_under(const SimulatedBench& bench, std::vector<Case> cases) const;
  std::vector<CaseResult> results_under_reading(const std::string& reading) const;
  void check_faultless();
  /// Returns how many pass.
  std::size_t check_readings();
  void try_pairs(const Faults& faults, const Choice& is_wanted, Catches& hints);
  void check_cases(Catches& hints);
  void check_faults(const Faults& faults, Catches& hints);
  Faults uncaught(Faults faults) const;
  /// Each caught fault once for each function that it can be confined to.
  Faults confined_faults() const;

  const Catalogue& catalogue_;
  StopToken stop_;
  Profile profile_;
  std::vector<Case> cases_;
  bool checks_cases_;
  Faults all_faults_;
  /// Those that must be caught.
  Faults faults_;
  std::vector<sim::ReadingInfo> readings_;
  Catches catches_;
  std::set<std::string> never_failed_;
  std::set<std::string> findings_;
};

}  // namespace mbconform::app
