#pragma once

#include "app/commands/selfcheck.hpp"
#include "harness/api/case.hpp"
#include "harness/link/virtual_line.hpp"
#include "harness/result/run_result.hpp"

// What the parts of the selfcheck share: many runs on the simulator, on all cores.

namespace mbconform::app {

/// How the simulated device and its bench differ from the usual.
struct SimulatedBench {
  std::string fault;
  std::vector<std::string> readings;
  std::vector<std::string> conditions;
  AdapterModel adapter;
  std::uint64_t seed = 1;
};

RunResult run_simulated(const Catalogue& catalogue, const Profile& profile, std::vector<Case> cases,
                        const SimulatedBench& bench, const StopToken& stop);

bool is_finding(const CaseResult& result);
/// No glob chooses every name.
bool is_chosen(const std::vector<std::string>& globs, std::string_view name);
/// Calls `job` with each index, on all cores.
void for_each_at_once(std::size_t count, const StopToken& stop, const std::function<void(std::size_t)>& job);

}  // namespace mbconform::app
