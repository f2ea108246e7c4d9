#include "harness/schedule/confirmation.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "harness/api/requirements.hpp"

namespace mbconform {
namespace {

/// Beside those that must show a finding, so many attempts may be lost to the line.
constexpr std::ptrdiff_t spare_attempts = 8;

bool is_failure(const Attempt& attempt) {
  return attempt.verdict == Verdict::fail || attempt.verdict == Verdict::warn;
}

/// A line that loses frames does not choose the same one each time.
bool is_same_finding(const Trial& one, const Trial& other) {
  const auto rule_of = [](const Attempt& attempt) { return attempt.broken ? attempt.broken->id : ""; };
  return one.attempt.verdict == other.attempt.verdict && rule_of(one.attempt) == rule_of(other.attempt) &&
         !one.met_busy_device && !other.met_busy_device &&
         ((one.searches && !one.line.first_trouble && !other.line.first_trouble) ||
          (one.line.first_trouble == other.line.first_trouble &&
           (one.line.first_trouble || one.line.position.request == other.line.position.request)));
}

/// On a line that loses one frame in 200, the same exchange is lost again once in 100 times, and a run has
/// dozens of losses. Another master may spoil one long exchange in ten.
std::ptrdiff_t times_to_show(Session& session, bool is_costly, bool shows_trouble = true) {
  const int times = session.port().foreign_frames > 0 ? 8
                    : !shows_trouble                  ? 3
                    : session.losses().lost > 0       ? 5
                                                      : 4;
  return is_costly ? times - 1 : times;
}

void set_aside(Attempt& attempt, const std::string& why) {
  attempt.message = fmt::format("{}; it had found: {}", why, attempt.message);
  attempt.verdict = Verdict::inconclusive;
  attempt.broken.reset();
}

/// Sets aside the findings that the last trial does not bear out.
std::vector<Attempt> attempts_of(std::vector<Trial> trials, Session& session) {
  std::vector<Attempt> attempts;
  attempts.reserve(trials.size());
  const bool has_passed = trials.back().attempt.verdict <= Verdict::skip;
  for (Trial& trial : trials) {
    if (&trial != &trials.back() && trial.attempt.verdict > Verdict::skip &&
        !is_same_finding(trial, trials.back())) {
      if (!trial.has_adapted && !trial.met_busy_device && (trial.line.first_trouble || has_passed))
        session.losses().add(trial.line.first_trouble ? trial.line.trouble : trial.attempt.evidence);
      set_aside(trial.attempt, trial.has_adapted ? "this attempt did not wait long enough for the device"
                                                 : "the next attempt did not confirm this one");
    }
    attempts.push_back(&trial == &trials.back() ? std::move(trial.attempt) : trial.attempt);
  }
  return attempts;
}

}  // namespace

bool is_doubtful(const Trial& trial, Session& session) {
  const Attempt& attempt = trial.attempt;
  if (attempt.verdict <= Verdict::skip || !session.adapts()) return false;
  // The state watch has its own proof.
  if (attempt.broken && attempt.broken->id == requirement::no_unasked_change().id) return false;
  if (trial.has_adapted || trial.met_busy_device) return true;
  const bool may_be_decided =
      attempt.verdict != Verdict::inconclusive || (session.losses().lost > 0 && !trial.searches);
  return session.can_lose_frames() &&
         (trial.line.first_trouble || (may_be_decided && trial.line.unanswered > 0));
}

std::vector<Attempt> confirm(Session& session, bool is_costly, const TryCase& try_case) {
  std::vector<Trial> trials;
  // A cheap case first runs without repeats, which would hide a device that always drops a certain request.
  RepeatPolicy policy{.repeats = is_costly};
  bool has_checked_silence = is_costly;
  const auto has_tried_enough = [&] {
    return std::ssize(trials) >= times_to_show(session, is_costly) + spare_attempts;
  };
  while (!has_tried_enough()) {
    // Attempts of equal length would meet the polls of another master at the same frame each time.
    Clock& clock = session.port().clock();
    if (session.port().foreign_frames > 0) clock.sleep_until(clock.now() + std::ssize(trials) * 137ms);
    std::optional<Trial> trial = try_case(policy);
    if (!trial) break;
    Trial& last = trials.emplace_back(std::move(*trial));
    const bool is_lossy = session.losses().lost > 0;
    if (!last.obstacle.empty() && is_failure(last.attempt)) {
      set_aside(last.attempt, last.obstacle);
      return attempts_of(std::move(trials), session);
    }
    policy = {.except_at = last.line.first_trouble};
    // The silence that a case wanted may have been a lost frame.
    if (last.attempt.verdict == Verdict::pass && is_lossy && last.line.unanswered > 0 &&
        !std::exchange(has_checked_silence, true))
      continue;
    // An attempt that decides nothing does not refute the one before.
    if (last.attempt.verdict == Verdict::inconclusive && trials.size() > 1 &&
        is_failure(trials[trials.size() - 2].attempt) && !trials[trials.size() - 2].has_adapted)
      continue;
    const auto shown =
        std::ranges::count_if(trials, [&](const Trial& other) { return is_same_finding(other, last); });
    if (!is_doubtful(last, session) ||
        (!last.has_adapted &&
         shown >= times_to_show(session, is_costly, last.line.first_trouble.has_value())))
      return attempts_of(std::move(trials), session);
  }
  Trial& last = trials.back();
  const bool was_doubtful = is_doubtful(last, session);
  const bool was_error = last.attempt.verdict == Verdict::error;
  if (was_doubtful && !was_error) {
    if (last.line.first_trouble && trials.size() > 1) session.losses().add(last.line.trouble);
    set_aside(
        last.attempt,
        has_tried_enough()
            ? "the line or a busy device disturbed each attempt; check the wiring, and run the case again"
            : "a lost frame may be the cause, and the case could not be repeated; run it again");
  }
  return attempts_of(std::move(trials), session);
}

}  // namespace mbconform
