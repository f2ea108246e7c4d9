#include "reports/grade.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "harness/input/text.hpp"
#include "reports/account.hpp"
#include "reports/devices.hpp"
#include "reports/wording.hpp"

namespace mbconform {
namespace {

struct LevelCounts {
  std::size_t met = 0;
  std::size_t untested = 0;
  std::size_t broken = 0;
  std::size_t waived = 0;
  std::size_t unpermitted = 0;

  void add(const CaseResult& result) {
    const Standing standing = standing_of(result);
    if (standing == Standing::met) ++met;
    if (standing == Standing::untested) ++untested;
    if (standing == Standing::broken) ++broken;
    if (standing == Standing::broken && result.waiver) ++waived;
    if (result.is_skipped_as(SkipCause::not_permitted)) ++unpermitted;
  }
};

/// "a MUST requirement failed in 3 cases (1 waived)"
std::string in_cases(std::string_view what, std::size_t count, std::size_t some, std::string_view of_some) {
  return fmt::format("{} in {}{}", what, counted(count, "case", "cases"),
                     some == 0 ? "" : fmt::format(" ({} {})", some, of_some));
}

/// Why the run holds only a part of the device's cases; empty if it holds all.
std::string why_partial(const RunResult& run, const std::string& device, std::size_t cases) {
  std::size_t planned = 0;
  for (const DeviceResult* described : descriptions_of(run, device))
    planned = std::max(planned, described->planned_cases);
  if (planned > cases) return fmt::format("only {} of the profile's {} cases were selected", cases, planned);
  const bool is_narrowed = !run.filters.empty() || run.shard.count > 1;
  return planned == 0 && is_narrowed ? "only some of the profile's cases were selected" : "";
}

}  // namespace

std::string_view name_of(Grade grade) {
  constexpr std::string_view names[] = {"unconditionally compliant", "conditionally compliant", "incomplete",
                                        "not conformant"};
  return names[static_cast<std::size_t>(grade)];
}

Standing standing_of(const CaseResult& result) {
  switch (result.verdict) {
    case Verdict::pass: return Standing::met;
    case Verdict::fail: return Standing::broken;
    case Verdict::skip:
      return result.is_skipped_as(SkipCause::not_applicable) ? Standing::inapplicable : Standing::untested;
    // A MUST that held only on a retry was neither seen to hold nor proved broken.
    case Verdict::warn:
      return requirement_at_stake(result).level == Level::should ? Standing::broken : Standing::untested;
    case Verdict::inconclusive:
    case Verdict::error: break;
  }
  return Standing::untested;
}

Grading grade_of(const RunResult& run, const std::string& device) {
  const std::vector<const CaseResult*> cases = cases_on(run, device);
  LevelCounts must;
  LevelCounts should;
  for (const CaseResult* result : cases) {
    // A case can end on another rule than its own, such as that of the CRC.
    const Requirement& rule =
        result->verdict == Verdict::warn ? requirement_at_stake(*result) : result->requirement;
    const bool is_must = result->verdict == Verdict::fail || rule.level == Level::must;
    (is_must ? must : should).add(*result);
  }

  Grading grading{Grade::unconditional};
  const auto cap_if = [&](bool holds, Grade best, const std::string& reason) {
    if (!holds) return;
    grading.grade = std::max(grading.grade, best);
    grading.reasons.push_back(reason);
  };
  cap_if(must.broken > 0, Grade::not_conformant,
         in_cases("a MUST requirement failed", must.broken, must.waived, "waived"));
  const std::string partial = why_partial(run, device, cases.size());
  cap_if(!partial.empty(), Grade::incomplete, partial);
  cap_if(must.untested > 0, Grade::incomplete,
         in_cases("a MUST requirement was not verified", must.untested, must.unpermitted, "not permitted"));
  const auto has_trouble = [](const DeviceResult* described) { return !described->trouble.empty(); };
  cap_if(std::ranges::any_of(descriptions_of(run, device), has_trouble), Grade::incomplete,
         "the run did not end normally");
  const auto has_problem = [](const DeviceResult* described) { return !described->bench_problems.empty(); };
  cap_if(std::ranges::any_of(descriptions_of(run, device), has_problem), Grade::incomplete,
         "the preflight found a problem with the bench");
  cap_if(grading.reasons.empty() && must.met == 0, Grade::incomplete, "no MUST requirement was tested");
  cap_if(should.broken > 0, Grade::conditional,
         in_cases("a SHOULD requirement was not met", should.broken, should.waived, "waived"));
  cap_if(should.untested > 0, Grade::conditional,
         in_cases("a SHOULD requirement was not verified", should.untested, should.unpermitted,
                  "not permitted"));
  return grading;
}

Grade grade_of(const RunResult& run) {
  Grade worst = run.cases.empty() ? Grade::incomplete : Grade::unconditional;
  for (const std::string& device : device_names(run)) worst = std::max(worst, grade_of(run, device).grade);
  return worst;
}

std::string describe(const Grading& grading) {
  return fmt::format("{}{}{}", name_of(grading.grade), grading.reasons.empty() ? "" : ": ",
                     join(grading.reasons, "; "));
}

}  // namespace mbconform
