#include "harness/schedule/case_watch.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace mbconform {
namespace {

/// Wide looks between the first and the last may take this long, and this share of the run's time.
constexpr Duration free_time = 1s;
constexpr int percent_of_run = 3;

/// Whether the item may be another view of something that was written. The tables may share their memory
/// (Application Protocol 4.3), and a setting may have two addresses. Such a change counts only if it outlasts
/// the clean-up.
bool may_be_alias(const Profile& profile, const RegisterChange& change, const std::set<Span>& written) {
  const Block* own = profile.unit_at(change.unit_offset).block_at(change.span.table, change.span.first);
  return std::ranges::any_of(written, [&](Span span) {
    if (own->scratch) return span.table != change.span.table;
    return std::ranges::any_of(profile.blocks, [&](const Block& block) {
      return block.writable && !block.scratch && block.span.overlaps(span);
    });
  });
}

void add_new(Changes& changes, const Changes& more) {
  for (const Change& change : more) {
    if (std::ranges::count(changes, change.what, &Change::what) == 0) changes.push_back(change);
  }
}

}  // namespace

CaseWatch::CaseWatch(const DevicePlan& plan, StateRestorer& restorer, WatchBench bench)
    : plan_(plan),
      restorer_(restorer),
      bench_(std::move(bench)),
      state_(plan, restorer, bench_.on_note),
      search_(plan, state_, restorer.writer(),
              {bench_.session, bench_.idle, [this](Suspect& suspect) { return repeat(suspect); },
               bench_.on_note}) {}

std::vector<Suspect*> CaseWatch::suspects() {
  std::vector<Suspect*> open;
  for (Suspect& suspect : held_) {
    if (!suspect.is_cleared) open.push_back(&suspect);
  }
  return open;
}

void CaseWatch::before_case(const Case& test) {
  if (!has_begun_ && test.effects != Effect::read && plan_.revision >= SafetyRevision::watches_state) {
    bench_.session().mark_checkpoint(plan_.name + " first look");
    state_.begin(bench_.session(), bench_.idle);
    has_begun_ = true;
    began_ = now();
  }
  // A breaker must not be operated with damaged settings, and such a case cannot be repeated to clear it.
  const auto has_written = [](const Suspect* suspect) {
    return suspect->is_fresh && suspect->test->effects != Effect::read;
  };
  if (is_risky(test) && std::ranges::any_of(suspects(), has_written)) look_between_cases(true);
  running_ = {&test};
}

void CaseWatch::before_attempt(const Case& test, Session& session) {
  before_clean_up_.clear();
  if (has_begun_ && std::ranges::count(test.actions, power_cycle_action) > 0) state_.keep_clocks(session);
}

Changes CaseWatch::timed(const std::function<Changes()>& look) {
  const Instant start = now();
  Changes changes = look();
  if (look_ == Look::wide) {
    look_time_ += now() - start;
    spent_ += now() - start;
  }
  for (const Change& change : changes) state_.focus(change);
  return changes;
}

bool CaseWatch::wants_wide_look(const Suspect& suspect) const {
  if (is_repeating_) return false;
  if (is_risky(*suspect.test) || suspect.activity.has_used_rig ||
      now() - suspect.activity.began >= longest_repeat)
    return true;
  const Duration credit = free_time + (now() - began_ - spent_) * percent_of_run / 100 - spent_;
  // Only while a case's values are in place does a look show whether they have landed elsewhere too.
  const bool is_new_ground = !std::ranges::includes(seen_written_, suspect.activity.written);
  return credit >= (is_new_ground                           ? 1
                    : suspect.test->effects == Effect::read ? 4
                                                            : 2) *
                       look_time_ &&
         (is_new_ground || suspect.test->effects != Effect::read || now() - last_look_ > 1s);
}

void CaseWatch::before_clean_up(const Case& test, const CaseActivity& activity, Session& session,
                                const std::string& attempt) {
  if (!has_begun_ || !state_.has_settings()) return;
  running_.test = &test;
  running_.activity.add(activity);
  // The answer names the attempt, so that a replay that has passed over some cases still finds it.
  const bool wants_wide = wants_wide_look(running_);
  const std::string answer = session.port().recorder().host().record_or_replay(
      "look", [&] { return (wants_wide ? "wide " : "narrow ") + attempt; });
  look_ = answer == "wide " + attempt ? Look::wide : Look::narrow;
  restorer_.writer().await_effects(session);
  if (look_ == Look::wide) {
    look_time_ = {};
    looked_at_ = last_look_ = now();
    seen_written_.insert(activity.written.begin(), activity.written.end());
  }
  if (test.side_effects != SideEffects::none) return;
  before_clean_up_ = timed([&] { return state_.look_at_registers(session, look_, activity.written); });
  std::erase_if(before_clean_up_, [&](const Change& change) {
    return may_be_alias(plan_.profile, change.registers.value(), activity.written);
  });
}

void CaseWatch::after_clean_up(Session& session, Attempt& attempt) {
  if (!has_begun_ || !state_.has_settings()) return;
  restorer_.writer().await_effects(session);
  Changes lasting = timed([&] {
    Changes changes = state_.look_at_registers(
        session, running_.test->side_effects == SideEffects::none ? Look::narrow : look_);
    // While an undo step is left, the case's own change would pass for an unasked one.
    if (restorer_.journal().steps.empty()) add_new(changes, state_.look_at_family_settings(session, look_));
    return changes;
  });
  Changes seen = std::exchange(before_clean_up_, {});
  add_new(seen, lasting);
  Changes known;
  for (Change& change : deal_with(session, std::move(seen), lasting, &attempt.notes)) {
    if (search_.is_known_victim(change) && !is_repeating_) {
      known.push_back(std::move(change));
    } else {
      add_new(unexplained_, {change});
    }
  }
  if (!known.empty()) throw unasked(known);
}

const Suspect* CaseWatch::excuse_for(const Change& change) {
  std::vector<Suspect*> all = suspects();
  if (running_.test != nullptr) all.push_back(&running_);
  const auto excuses = [&](const Suspect* suspect) {
    const CaseActivity& activity = suspect->activity;
    if (suspect == &running_ &&
        (activity.has_restarted || suspect->test->side_effects == SideEffects::expected))
      return true;
    if (!change.registers) return false;
    if (std::ranges::any_of(activity.expected,
                            [&](Span span) { return span.overlaps(change.registers->span); }))
      return true;
    // Any order may change a block that is not known to hold settings, and may be counted in one that is.
    if (change.can_put_back) return !change.should_stay && suspect->is_fresh && !suspect->can_repeat();
    const auto is_order = [&](Span span) { return !can_be_put_back(plan_.profile, span.table, span.first); };
    return change.registers->unit_offset != 0 || activity.has_used_rig ||
           !includes(Effect::write | Effect::broadcast, suspect->test->effects) ||
           std::ranges::any_of(activity.written, [&](Span span) {
             return is_order(span) && plan_.profile.block_at(span.table, span.first) != nullptr &&
                    plan_.profile.block_at(span.table, span.first)->writable;
           });
  };
  const auto found = std::find_if(all.rbegin(), all.rend(), excuses);
  return found == all.rend() ? nullptr : *found;
}

Changes CaseWatch::deal_with(Session& session, Changes seen, const Changes& lasting,
                             std::vector<std::string>* notes) {
  std::set<std::string> released;
  std::erase_if(seen, [&](const Change& change) {
    const Suspect* excuse = excuse_for(change);
    if (excuse == nullptr) return false;
    if (change.can_put_back && (change.should_stay || excuse->activity.has_restarted ||
                                excuse->test->side_effects != SideEffects::none)) {
      constexpr std::size_t most_notes = 20;
      if (notes != nullptr && notes->size() < most_notes)
        notes->push_back(
            fmt::format("{} changed from {} to {}, and is put back", change.what, change.was, change.now));
      return true;
    }
    released.insert(change.what);
    state_.release(
        change, fmt::format("it changed in or before the case {}, and {}", excuse->test->id,
                            change.can_put_back
                                ? "may be a counter"
                                : "the profile does not mark its block as settings, so it is not put back"));
    return true;
  });
  Changes changes = lasting;
  std::erase_if(changes, [&](const Change& change) { return released.contains(change.what); });
  // Putting one value back may change another.
  for (int round = 0; !changes.empty(); ++round) {
    has_seen_change_ = true;
    if (round == 3) {
      for (const Change& change : changes) state_.accept(change);
      search_.note_stuck(changes);
      break;
    }
    state_.put_back(session, changes);
    restorer_.writer().await_effects(session);
    changes = state_.look(session, Look::narrow);
  }
  return seen;
}

void CaseWatch::hold(const Case& test, std::size_t index, CaseResult result) {
  Suspect suspect = std::exchange(running_, {});
  suspect.test = &test;
  suspect.index = index;
  suspect.is_cleared = !has_begun_ || !state_.has_settings() || result.attempts.empty();
  if (!suspect.is_cleared) suspect.ended = now();
  suspect.result = std::move(result);
  held_.push_back(std::move(suspect));
}

Changes CaseWatch::repeat(Suspect& suspect) {
  is_repeating_ = true;
  running_ = {suspect.test};
  std::vector<Attempt> attempts = bench_.repeat(*suspect.test, suspect.result.attempts.size() + 1);
  is_repeating_ = false;
  running_ = {};
  attempts.back().notes.emplace_back("repeated to find the case that made a change");
  std::move(attempts.begin(), attempts.end() - 1, std::back_inserter(suspect.result.attempts));
  suspect.add(std::move(attempts.back()));
  suspect.ended = now();
  return std::exchange(unexplained_, {});
}

void CaseWatch::clear_suspects() {
  const std::optional<Instant> looked_at = std::exchange(looked_at_, {});
  for (Suspect* suspect : looked_at ? suspects() : std::vector<Suspect*>{}) {
    suspect->is_fresh = false;
    suspect->is_cleared = suspect->ended + plan_.settle_time() <= *looked_at;
  }
}

void CaseWatch::after_case() {
  if (!unexplained_.empty()) {
    search_.search(suspects(), std::exchange(unexplained_, {}));
    search_.conclude(suspects());
  }
  clear_suspects();
}

void CaseWatch::look_between_cases(bool may_repeat) {
  running_ = {};
  Session& session = bench_.session();
  session.mark_checkpoint(
      fmt::format("{} look after {}", plan_.name, held_.empty() ? "" : held_.back().test->id));
  look_ = Look::wide;
  look_time_ = {};
  looked_at_ = last_look_ = now();
  Changes changes = timed([&] { return state_.look(session, Look::wide); });
  if (!restorer_.journal().steps.empty())
    std::erase_if(changes, [](const Change& change) { return !change.registers; });
  add_new(unexplained_, deal_with(session, changes, changes, nullptr));
  if (may_repeat) after_case();
}

void CaseWatch::look_last(bool may_repeat) {
  if (!state_.has_settings()) return;
  bench_.idle(restorer_.writer().last_write() + plan_.settle_time());
  look_between_cases(may_repeat);
  if (has_seen_change_) state_.put_all_back(bench_.session(), bench_.idle);
}

void CaseWatch::conclude() {
  search_.add_unexplained(std::exchange(unexplained_, {}));
  search_.conclude(suspects());
  for (Suspect& suspect : held_) suspect.is_cleared = true;
}

std::optional<Suspect> CaseWatch::release() {
  if (held_.empty() || !held_.front().is_cleared) return std::nullopt;
  std::optional<Suspect> oldest = std::move(held_.front());
  held_.pop_front();
  return oldest;
}

}  // namespace mbconform
