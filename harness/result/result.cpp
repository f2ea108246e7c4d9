#include "harness/result/run_result.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace mbconform {

std::string_view name_of(Verdict verdict) {
  constexpr std::string_view names[] = {"pass", "skip", "inconclusive", "warn", "error", "fail"};
  return names[static_cast<std::size_t>(verdict)];
}

std::string_view name_of(Level level) {
  return level == Level::must ? "MUST" : "SHOULD";
}

std::string_view name_of(SkipCause cause) {
  constexpr std::string_view names[] = {"other",           "not-applicable", "profile-incomplete",
                                        "link-unsuitable", "rig-incomplete", "not-permitted",
                                        "not-run"};
  return names[static_cast<std::size_t>(cause)];
}

std::string Requirement::citation() const {
  return fmt::format("{} ({})", source, name_of(level));
}

const Attempt* CaseResult::worst_attempt() const {
  return attempts.empty() ? nullptr : &*std::ranges::max_element(attempts, {}, &Attempt::verdict);
}

std::chrono::nanoseconds CaseResult::duration() const {
  if (rounds) return rounds->time;
  std::chrono::nanoseconds total{};
  for (const Attempt& attempt : attempts) total += attempt.duration;
  return total;
}

std::size_t RunResult::count(Verdict verdict) const {
  return static_cast<std::size_t>(std::ranges::count(cases, verdict, &CaseResult::verdict));
}

bool RunResult::fails(Verdict verdict) const {
  return verdict == Verdict::fail ||
         (strict && (verdict == Verdict::warn || verdict == Verdict::inconclusive));
}

ExitStatus exit_status(const RunResult& run) {
  if (std::ranges::any_of(run.cases, [&](const CaseResult& result) { return run.fails(result); }))
    return ExitStatus::failed;
  const bool trouble = std::ranges::any_of(run.devices, [](const DeviceResult& device) {
    return !device.trouble.empty() || !device.bench_problems.empty();
  });
  return trouble || run.count(Verdict::error) > 0 ? ExitStatus::rig_failed : ExitStatus::passed;
}

}  // namespace mbconform
