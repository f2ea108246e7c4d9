#include "harness/schedule/suspect.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "harness/api/requirements.hpp"
#include "harness/input/text.hpp"

namespace mbconform {

bool is_risky(const Case& test) {
  return test.operations > 0 || test.operations_up_to > 0 || !test.actions.empty() ||
         test.side_effects == SideEffects::expected;
}

bool Suspect::can_repeat() const {
  return !is_risky(*test) && !activity.has_used_rig &&
         (result.attempts.empty() || result.attempts.front().duration < longest_repeat);
}

bool Suspect::has_written(const Change& change) const {
  return change.registers && change.registers->unit_offset == 0 &&
         std::ranges::any_of(activity.written,
                             [&](Span span) { return span.overlaps(change.registers->span); });
}

void Suspect::add(Attempt attempt) {
  // A skip, such as for the cap on writes, takes nothing from the first attempt.
  if (attempt.verdict > std::max(result.verdict, Verdict::skip)) {
    result.verdict = attempt.verdict;
    result.message = attempt.message;
  }
  result.attempts.push_back(std::move(attempt));
}

void Suspect::blame(const Outcome& outcome) {
  Attempt attempt = std::move(result.attempts.back());
  result.attempts.pop_back();
  worsen(attempt, *test, outcome);
  add(std::move(attempt));
}

Outcome unasked(const Changes& changes, const std::string& remark) {
  constexpr std::size_t in_message = 3;
  constexpr std::size_t in_evidence = 40;
  std::vector<std::string> first;
  Evidence evidence;
  for (const Change& change : changes) {
    const std::string text = fmt::format("{} changed from {} to {}", change.what, change.was, change.now);
    if (first.size() < in_message) first.push_back(text);
    if (evidence.size() < in_evidence) evidence.push_back({"changed", "", text});
  }
  const std::size_t more = changes.size() - first.size();
  return {
      Verdict::fail,
      fmt::format("no request asked for this: {}{}{}{}", join(first, "; "),
                  more == 0 ? "" : fmt::format("; and {} more", more), remark.empty() ? "" : ". ", remark),
      std::move(evidence), requirement::no_unasked_change()};
}

void worsen(Attempt& attempt, const Case& test, const Outcome& outcome) {
  std::optional<Requirement> broken;
  if (outcome.verdict == Verdict::fail || outcome.verdict == Verdict::warn)
    broken = outcome.broken.value_or(test.requirement);
  const Verdict verdict = broken && broken->level == Level::should ? Verdict::warn : outcome.verdict;
  if (verdict <= attempt.verdict) {
    if (attempt.message != outcome.what()) attempt.notes.push_back(fmt::format("also: {}", outcome.what()));
    return;
  }
  if (!attempt.message.empty()) attempt.notes.push_back("also: " + attempt.message);
  attempt.verdict = verdict;
  attempt.message = outcome.what();
  attempt.evidence = outcome.evidence;
  attempt.broken = std::move(broken);
  attempt.skip_cause = outcome.skip_cause;
}

}  // namespace mbconform
