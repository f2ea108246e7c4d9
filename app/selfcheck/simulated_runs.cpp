#include "app/selfcheck/simulated_runs.hpp"

#include <algorithm>
#include <atomic>
#include <future>
#include <thread>

#include "app/planning.hpp"
#include "harness/input/text.hpp"
#include "harness/rig/simulated_target.hpp"
#include "harness/schedule/run.hpp"

namespace mbconform::app {

RunResult run_simulated(const Catalogue& catalogue, const Profile& profile, std::vector<Case> cases,
                        const SimulatedBench& bench, const StopToken& stop) {
  if (cases.empty()) return {};
  const BusSpec bus{.target = simulated_target({profile.line, bench.adapter, true}),
                    .devices = {{.profile = profile,
                                 .fault = bench.fault,
                                 .readings = bench.readings,
                                 .conditions = bench.conditions}}};
  std::vector<BusPlan> plan;
  plan.push_back(plan_bus(catalogue, bus,
                          {.seed = bench.seed, .cases = [&](const Profile&) { return std::move(cases); }}));
  Observer silent;
  return run_plan(plan, {.seed = bench.seed}, silent, stop);
}

bool is_finding(const CaseResult& result) {
  return result.verdict == Verdict::fail || result.verdict == Verdict::warn;
}

bool is_chosen(const std::vector<std::string>& globs, std::string_view name) {
  return globs.empty() ||
         std::ranges::any_of(globs, [&](const std::string& glob) { return matches_glob(glob, name); });
}

void for_each_at_once(std::size_t count, const StopToken& stop, const std::function<void(std::size_t)>& job) {
  std::atomic<std::size_t> next = 0;
  std::vector<std::future<void>> workers(std::max(std::thread::hardware_concurrency(), 1U));
  for (std::future<void>& worker : workers) {
    worker = std::async(std::launch::async, [&] {
      for (std::size_t index = next++; index < count && !stop.is_requested(); index = next++) job(index);
    });
  }
  for (std::future<void>& worker : workers) worker.get();
  stop.throw_if_requested();
}

}  // namespace mbconform::app
