#include "app/selfcheck/conditions.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <random>

#include "app/planning.hpp"
#include "app/selfcheck/simulated_runs.hpp"
#include "harness/sim/family.hpp"
#include "harness/sim/simulated_device.hpp"

namespace mbconform::app {
namespace {

/// Whether it is the one case that reports the condition.
bool reports_bench(const CaseResult& result, const std::vector<std::string>& conditions) {
  // On a serial line, a gap breaks the rule of t3.5.
  if (result.id.starts_with("common/timing/request-after-silence"))
    return std::ranges::any_of(conditions, [](const std::string& text) { return text.starts_with("gap"); });
  return result.verdict == Verdict::warn &&
         (result.id == "common/framing/no-request-lost" || result.id == "common/timing/keeps-stated-pace");
}

std::vector<std::string> wrong_results_of(const RunResult& run, const std::vector<std::string>& conditions) {
  std::vector<std::string> wrong;
  for (const CaseResult& result : run.cases) {
    if ((is_finding(result) && !reports_bench(result, conditions)) || result.verdict == Verdict::error)
      wrong.push_back(fmt::format("{} is {}: {}", result.id, name_of(result.verdict), result.message));
  }
  for (const DeviceResult& device : run.devices) {
    if (!device.trouble.empty()) wrong.push_back(device.trouble);
  }
  return wrong;
}

/// In an order that is the same on every machine, and mixes the topics.
std::vector<std::string> shuffled_faults(const SelfcheckRequest& request, const Profile& profile,
                                         std::uint64_t seed) {
  std::mt19937_64 random{seed};
  std::vector<std::string> faults;
  for (const sim::FaultInfo& fault : sim::fault_catalogue(profile, request.catalogue.simulator_of(profile))) {
    if (!is_chosen(request.faults, fault.name)) continue;
    faults.push_back(fault.name);
    std::swap(faults.back(), faults[random() % faults.size()]);
  }
  return faults;
}

struct SeedResult {
  std::vector<std::string> wrong_results;
  /// Empty if, even on a clean bench, it shows only in the cases that report the condition, or in none.
  std::string fault;
  bool is_caught = false;
};

}  // namespace

ConditionReport check_conditions(const SelfcheckRequest& request, const Profile& profile,
                                 const std::vector<std::string>& conditions, std::uint64_t first_seed,
                                 const StopToken& stop) {
  std::vector<Case> cases = cases_of(request.catalogue, profile);
  std::erase_if(cases, [&](const Case& test) { return !is_chosen(request.filters, test.id); });
  // A slow device rightly gets the same warning as one with a fault of pace, and another master rightly
  // leaves a fault of timing undecided.
  const std::vector<std::string> faults =
      request.each_condition ? std::vector<std::string>{} : shuffled_faults(request, profile, first_seed);
  const auto run = [&](const SimulatedBench& bench) {
    return run_simulated(request.catalogue, profile, cases, bench, stop);
  };
  std::vector<SeedResult> results(cases.empty() ? 0 : request.runs);
  for_each_at_once(results.size(), stop, [&](std::size_t index) {
    SeedResult& result = results[index];
    const std::uint64_t seed = first_seed + index;
    const RunResult correct = run({.conditions = conditions, .seed = seed});
    result.wrong_results = wrong_results_of(correct, conditions);
    if (faults.empty()) return;
    result.fault = faults[index % faults.size()];
    const RunResult faulty = run({.fault = result.fault, .conditions = conditions, .seed = seed});
    // A warning that the correct device gets too says nothing of the fault.
    result.is_caught = !std::ranges::equal(
        faulty.cases, correct.cases,
        [](const auto& one, const auto& other) { return !is_finding(one) || is_finding(other); });
    if (!result.is_caught && wrong_results_of(run({.fault = result.fault, .seed = seed}), conditions).empty())
      result.fault.clear();
  });

  ConditionReport report{profile.id, conditions};
  for (std::size_t index = 0; index < results.size(); ++index) {
    const SeedResult& result = results[index];
    report.correct_runs.count(result.wrong_results.empty());
    for (const std::string& wrong : result.wrong_results)
      report.findings.push_back(fmt::format("seed {}: {}", first_seed + index, wrong));
    if (result.fault.empty()) continue;
    report.faults.count(result.is_caught);
    if (!result.is_caught)
      report.findings.push_back(
          fmt::format("seed {}: no case catches the fault {}", first_seed + index, result.fault));
  }
  return report;
}

}  // namespace mbconform::app
