#pragma once

#include <map>
#include <set>

#include "harness/link/virtual_line.hpp"
#include "harness/result/run_result.hpp"
#include "harness/runner/case.hpp"
#include "harness/sim/simulated_device.hpp"

namespace mbconform::cli {

/// For each fault, the ids of cases that caught it.
using Catches = std::map<std::string, std::set<std::string>>;

/// Proves that every fault is caught by a case, that every case catches a fault, and that no reading of the
/// manual fails a case. It runs few more pairs of a case and a fault than the proof needs.
class Proof {
 public:
  /// The globs choose the cases and the faults; none for all. With `fault_globs` only the faults are proved.
  Proof(Profile profile, const std::vector<std::string>& case_globs,
        const std::vector<std::string>& fault_globs);

  bool has_work() const { return !cases_.empty() && (checks_cases_ || !faults_.empty()); }

  /// Prints what is wrong and a summary; returns whether all is well. The pairs in `leads`, which served
  /// other profiles, are tried first, and those that served this one are added.
  bool run(Catches& leads);

 private:
  using Faults = std::vector<sim::FaultInfo>;
  using Choice = std::function<bool(const sim::FaultInfo&, const Case&)>;

  RunResult run_under(const std::string& fault, const std::vector<std::string>& readings,
                      std::vector<Case> cases, const AdapterModel& adapter = {}) const;
  std::vector<CaseResult> results_under_reading(const std::string& reading) const;
  void check_faultless();
  /// Returns how many pass.
  std::size_t check_readings();
  void try_pairs(const Faults& faults, const Choice& is_wanted, Catches& leads);
  void prove_cases(Catches& leads);
  void prove_faults(const Faults& faults, Catches& leads);
  Faults uncaught(Faults faults) const;
  /// Each caught fault once for each function that it can be confined to.
  Faults confined_faults() const;

  Profile profile_;
  std::vector<Case> cases_;
  bool checks_cases_;
  Faults all_faults_;
  /// Those that must be caught.
  Faults faults_;
  std::vector<sim::ReadingInfo> readings_;
  Catches catches_;
  std::set<std::string> unproven_;
  std::set<std::string> findings_;
};

}  // namespace mbconform::cli
