// DeviceRun's way through the cases when the run is a soak.

#include <fmt/core.h>

#include <utility>
#include "harness/input/text.hpp"
#include "harness/schedule/device_run.hpp"
#include "harness/schedule/soak_tally.hpp"

namespace mbconform {
namespace {

/// Counts the attempt of `once`, and keeps it if it is the first with its verdict. Returns whether it is.
bool add_round(CaseResult& result, CaseResult once, const std::string& when) {
  Attempt& attempt = once.attempts.front();
  Rounds& rounds = result.rounds ? *result.rounds : result.rounds.emplace();
  rounds.time += attempt.duration;
  if (++rounds.verdicts[attempt.verdict] > 1) return false;
  attempt.notes.push_back(when);
  // A case that has run says more than a later skip.
  if (result.attempts.empty() || (once.verdict > result.verdict && once.verdict != Verdict::skip)) {
    result.verdict = once.verdict;
    result.message = std::move(once.message);
    result.skip_cause = once.skip_cause;
  }
  result.attempts.push_back(std::move(attempt));
  return true;
}

}  // namespace

void DeviceRun::pass_traffic_on(const std::string& label, std::span<const TrafficEvent> traffic) {
  const std::size_t passed = std::exchange(own_traffic_passed_, device_.traffic.size());
  observer_.on_traffic(device_, "", std::span{device_.traffic}.subspan(passed));
  observer_.on_traffic(device_, label, traffic);
}

bool DeviceRun::soak_round(const BusShare& bus, SoakTally& tally, std::vector<CaseResult>& results,
                           const std::string& when) {
  bool has_run = false;
  for (std::size_t index = 0; index < plan_.cases.size() && stop_.empty(); ++index) {
    const bool is_first = index == results.size();
    if (!is_first && results[index].verdict == Verdict::skip) continue;
    CaseResult once = run_case(bus, plan_.cases[index]);
    if (is_first) {
      results.push_back(once);
      results.back().attempts.clear();
    }
    if (once.attempts.empty()) continue;
    has_run = has_run || once.verdict != Verdict::skip;
    tally.add(once.attempts.front());
    pass_traffic_on(once.id, once.attempts.front().traffic.edit());
    CaseResult& result = results[index];
    if (!add_round(result, std::move(once), when) || result.attempts.back().verdict <= Verdict::skip)
      continue;
    const Attempt& found = result.attempts.back();
    observer_.on_notice(plan_.name, fmt::format("{}: first {} {}: {}", result.id, name_of(found.verdict),
                                                when, found.message));
  }
  return has_run;
}

void DeviceRun::soak(const BusShare& bus, Duration planned) {
  const Clock& clock = bus.recorder.clock();
  const Instant start = clock.now();
  SoakTally tally{planned};
  std::vector<CaseResult> results;
  Duration elapsed{};
  for (std::uint64_t round = 1; stop_.empty() && elapsed < planned; ++round, elapsed = clock.now() - start) {
    if (const SoakPeriod* ended = tally.begin_round(elapsed))
      observer_.on_notice(plan_.name, "soak " + ended->describe());
    if (soak_round(bus, tally, results,
                   fmt::format("in round {}, begun after {}", round, format_duration(elapsed))))
      continue;
    if (stop_.empty())
      notice(fmt::format("the soak ended after {}: every case is skipped, or out of breaker operations",
                         format_duration(elapsed)));
    break;
  }
  device_.soak = tally.finish();
  observer_.on_notice(plan_.name, "soak " + device_.soak->periods.back().describe());
  notice(device_.soak->describe());
  for (CaseResult& result : results) publish(std::move(result));
}

}  // namespace mbconform
