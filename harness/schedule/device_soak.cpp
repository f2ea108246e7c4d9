// DeviceRun's way through the cases when the run is a soak.

#include <fmt/core.h>

#include <utility>
#include "harness/input/text.hpp"
#include "harness/schedule/device_run.hpp"
#include "harness/schedule/soak_tally.hpp"

namespace mbconform {
namespace {

/// Others may have been set aside, or have been run to find a change.
Attempt& deciding_attempt(CaseResult& once) {
  const auto found = std::ranges::find(once.attempts, once.verdict, &Attempt::verdict);
  return found == once.attempts.end() ? once.attempts.back() : *found;
}

/// Counts the deciding attempt of `once`, and keeps it if it is the first with its verdict. Returns whether
/// it is.
bool add_round(CaseResult& result, CaseResult once, const std::string& when) {
  Attempt& attempt = deciding_attempt(once);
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
  observer_.on_traffic(device_, "", std::span{device_.traffic}.subspan(own_traffic_passed_));
  // The trace has it now. Only that of the first contact stays, so that a long soak does not fill the memory.
  if (own_traffic_passed_ == 0) own_traffic_passed_ = device_.traffic.size();
  device_.traffic.resize(own_traffic_passed_);
  observer_.on_traffic(device_, label, traffic);
}

void DeviceRun::add_to_soak(Suspect ran) {
  const std::string when = std::move(soak_->rounds.front());
  soak_->rounds.pop_front();
  CaseResult& once = ran.result;
  if (ran.index == soak_->results.size()) {
    soak_->results.push_back(once);
    soak_->results.back().attempts.clear();
  }
  if (once.attempts.empty()) return;
  soak_->tally.add(deciding_attempt(once));
  CaseResult& result = soak_->results[ran.index];
  if (!add_round(result, std::move(once), when) || result.attempts.back().verdict <= Verdict::skip) return;
  const Attempt& found = result.attempts.back();
  observer_.on_notice(
      plan_.name, fmt::format("{}: first {} {}: {}", result.id, name_of(found.verdict), when, found.message));
}

bool DeviceRun::soak_round(const BusShare& bus) {
  soak_->has_run = false;
  for (std::size_t index = 0; index < plan_.cases.size() && stop_.empty(); ++index) {
    if (index == soak_->is_skipped.size() || !soak_->is_skipped[index]) run_watched(bus, index);
  }
  return soak_->has_run;
}

void DeviceRun::soak(const BusShare& bus, Duration planned) {
  const Clock& clock = bus.recorder.clock();
  const Instant start = clock.now();
  soak_.emplace(SoakState{SoakTally{planned}});
  Duration elapsed{};
  for (std::uint64_t round = 1; stop_.empty() && elapsed < planned; ++round, elapsed = clock.now() - start) {
    if (const SoakPeriod* ended = soak_->tally.begin_round(elapsed))
      observer_.on_notice(plan_.name, "soak " + ended->describe());
    soak_->round = fmt::format("in round {}, begun after {}", round, format_duration(elapsed));
    if (soak_round(bus) && worn_item_.empty()) continue;
    if (stop_.empty())
      notice(fmt::format("the soak ended after {}: {}", format_duration(clock.now() - start),
                         worn_item_.empty()
                             ? "every case is skipped, or out of breaker operations"
                             : fmt::format("{} has reached the limit of {} writes in max-writes", worn_item_,
                                           plan_.most_writes.value())));
    break;
  }
}

void DeviceRun::finish_soak() {
  device_.soak = soak_->tally.finish();
  observer_.on_notice(plan_.name, "soak " + device_.soak->periods.back().describe());
  notice(device_.soak->describe());
  for (CaseResult& result : soak_->results) publish(std::move(result));
}

}  // namespace mbconform
