#include "harness/schedule/culprit_search.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace mbconform {
namespace {

/// A search takes some time, and a device that has needed this many is known to be faulty.
constexpr unsigned most_searches = 12;

bool has(const Changes& changes, const Change& change) {
  return std::ranges::count(changes, change.what, &Change::what) > 0;
}

/// Each case once: those that no look has followed first.
std::vector<Suspect*> to_repeat(const std::vector<Suspect*>& suspects) {
  std::vector<Suspect*> chosen;
  for (const bool is_fresh : {true, false}) {
    for (Suspect* suspect : suspects) {
      if (suspect->is_fresh == is_fresh && suspect->can_repeat() &&
          std::ranges::count(chosen, suspect->test, &Suspect::test) == 0)
        chosen.push_back(suspect);
    }
  }
  return chosen;
}

}  // namespace

bool CulpritSearch::is_known_victim(const Change& change) const {
  return victims_.contains(change.what) || (change.should_stay && damaged_areas_.contains(change.area));
}

void CulpritSearch::add_unexplained(Changes changes) {
  for (Change& change : changes) {
    if (!has(unexplained_, change)) unexplained_.push_back(std::move(change));
  }
}

void CulpritSearch::note_stuck(const Changes& changes) {
  for (const Change& change : changes) stuck_.insert(change.what);
}

void CulpritSearch::explain(const Change& change) {
  std::erase_if(unexplained_, [&](const Change& other) { return other.what == change.what; });
}

Changes CulpritSearch::watch_idle(Duration time) {
  constexpr int most_looks = 23;
  const Instant end = now() + time;
  Changes seen;
  while (now() < end) {
    bench_.idle(std::min(end, now() + std::max<Duration>(370ms, time / most_looks)));
    for (Change& change : watch_.look(bench_.session(), Look::narrow)) {
      std::erase_if(seen, [&](const Change& earlier) { return earlier.what == change.what; });
      seen.push_back(std::move(change));
    }
  }
  return seen;
}

void CulpritSearch::await_rest() {
  const Duration settle = std::max<Duration>(plan_.settle_time(), 2s);
  Changes changes = watch_idle(settle);
  if (changes.empty()) return;
  // A write of the clean-up may have had a late effect of its own.
  watch_.put_back(bench_.session(), changes);
  changes = watch_idle(settle);
  if (changes.empty()) return;
  for (const Change& change : changes) watch_.accept(change);
  note_stuck(changes);
  for (const Change& change : watch_idle(2 * settle)) {
    watch_.dismiss(change);
    explain(change);
  }
}

Changes CulpritSearch::repeat(std::span<Suspect* const> suspects, bool is_late) {
  Changes seen;
  for (Suspect* suspect : suspects) std::ranges::move(bench_.repeat(*suspect), std::back_inserter(seen));
  if (!is_late) return seen;
  bench_.idle(now() + plan_.settle_time());
  const Changes late = watch_.look(bench_.session(), Look::narrow);
  watch_.put_back(bench_.session(), late);
  std::ranges::copy_if(late, std::back_inserter(seen),
                       [&](const Change& change) { return !has(seen, change); });
  return seen;
}

void CulpritSearch::confirm(Suspect& suspect, const Changes& first_hit, Instant start, bool is_late) {
  Changes again = repeat(std::array{&suspect}, is_late);
  std::erase_if(again, [&](const Change& change) { return !has(first_hit, change); });
  if (again.empty()) return;
  const Duration idle_time = std::max<Duration>(now() - start, 2s);
  Changes by_themselves = watch_idle(idle_time);
  if (!is_late && !by_themselves.empty()) {
    // The late effects of the cases that were repeated before look the same, but they come to an end.
    watch_.put_back(bench_.session(), by_themselves);
    await_rest();
    const Changes late_effects = std::exchange(by_themselves, watch_idle(idle_time));
    std::erase_if(again, [&](const Change& change) {
      return has(late_effects, change) && !has(by_themselves, change);
    });
  }
  for (const Change& change : by_themselves) {
    if (!has(again, change)) continue;
    watch_.dismiss(change);
    explain(change);
  }
  std::erase_if(again, [&](const Change& change) { return has(by_themselves, change); });
  if (again.empty()) return;
  for (const Change& change : again) {
    victims_.insert(change.what);
    damaged_areas_.insert(change.area);
    explain(change);
  }
  // From now on each case waits for such effects, so that they are not taken for those of the next.
  if (is_late) writer_.note_lag(plan_.settle_time());
  suspect.blame(unasked(again, is_late ? "The change shows only some time after the case" : ""));
}

void CulpritSearch::search_late(std::vector<Suspect*> suspects) {
  if (suspects.size() > 1 && repeat(suspects, true).empty()) return;
  std::span<Suspect* const> rest = suspects;
  while (rest.size() > 1) {
    const auto half = rest.first(rest.size() / 2);
    rest = repeat(half, true).empty() ? rest.subspan(half.size()) : half;
  }
  const Instant start = now();
  if (const Changes hit = repeat(rest, true); !hit.empty()) confirm(*rest.front(), hit, start, true);
}

void CulpritSearch::search(const std::vector<Suspect*>& suspects, Changes changes) {
  const bool is_news =
      std::ranges::any_of(changes, [&](const Change& change) { return unrepeated_[change.what] < 2; });
  add_unexplained(std::move(changes));
  was_complete_ = false;
  if (!is_news || ++searches_ > most_searches) return;
  await_rest();
  for (const Change& change : unexplained_) {
    if (!change.can_put_back || watch_.is_pending(change)) stuck_.insert(change.what);
  }
  const std::vector<Suspect*> candidates = to_repeat(suspects);
  for (Suspect* suspect : candidates) {
    if (unexplained_.empty()) break;
    const Instant start = now();
    if (const Changes hit = repeat(std::array{suspect}, false); !hit.empty())
      confirm(*suspect, hit, start, false);
  }
  if (!unexplained_.empty() && !candidates.empty()) {
    await_rest();
    search_late(candidates);
  }
  was_complete_ = std::ranges::none_of(candidates, [](const Suspect* suspect) {
    return suspect->result.attempts.back().verdict == Verdict::skip &&
           suspect->result.verdict != Verdict::skip;
  });
}

void CulpritSearch::conclude(const std::vector<Suspect*>& suspects) {
  std::vector<Suspect*> fresh;
  std::ranges::copy_if(suspects, std::back_inserter(fresh), &Suspect::is_fresh);
  if (fresh.empty()) fresh = suspects;
  // By the case, and by whether it is sure that the device is at fault.
  std::map<std::pair<Suspect*, bool>, Changes> findings;
  for (Change& change : std::exchange(unexplained_, {})) {
    if (!change.should_stay) {
      // It may be a slow counter, so it is not held against the device.
      if (!change.can_put_back)
        watch_.release(change,
                       "it changed during the run, perhaps by itself; the profile does not mark its block as "
                       "settings, so it is not put back");
      if (change.can_put_back && ++unrepeated_[change.what] > 1) {
        watch_.dismiss(change);
      } else if (change.can_put_back) {
        bench_.on_note(fmt::format(
            "{} changed from {} to {}, and no case did that again. It may be a counter. It was put back",
            change.what, change.was, change.now));
      }
      continue;
    }
    // A device need not keep its values over a restart.
    const auto may_have_cleared = [](const Suspect* suspect) {
      return suspect->activity.has_restarted || suspect->test->side_effects == SideEffects::expected;
    };
    if (fresh.empty() || std::ranges::any_of(suspects, may_have_cleared)) continue;
    const auto writer = std::find_if(suspects.rbegin(), suspects.rend(),
                                     [&](const Suspect* suspect) { return suspect->has_written(change); });
    const auto last_write = std::find_if(fresh.rbegin(), fresh.rend(), [](const Suspect* suspect) {
      return suspect->test->effects != Effect::read;
    });
    const bool is_unrepeatable = !fresh.back()->can_repeat() || (!was_complete_ && fresh.size() == 1);
    Suspect* suspect = is_unrepeatable              ? fresh.back()
                       : writer != suspects.rend()  ? *writer
                       : last_write != fresh.rend() ? *last_write
                                                    : fresh.back();
    const bool is_sure = is_unrepeatable || writer != suspects.rend() || stuck_.contains(change.what);
    ++unrepeated_[change.what];
    findings[{suspect, is_sure}].push_back(std::move(change));
  }
  for (Suspect* suspect : suspects) {
    for (const bool is_sure : {true, false}) {
      if (!findings.contains({suspect, is_sure})) continue;
      const std::string others =
          fresh.size() == 1 && fresh.front() == suspect
              ? ""
              : fmt::format("It was seen after the cases from {} to {}, and another of them may be the cause",
                            suspects.front()->test->id, suspects.back()->test->id);
      const std::string doubt =
          is_sure ? ""
          : was_complete_
              ? "It did not happen again when the cases were repeated; check that nobody else changed it"
              : "The cases were not repeated to confirm it";
      Outcome outcome = unasked(findings[{suspect, is_sure}],
                                others + (others.empty() || doubt.empty() ? "" : ". ") + doubt);
      if (!is_sure) outcome.verdict = Verdict::warn;
      suspect->blame(outcome);
    }
  }
}

}  // namespace mbconform
