// Logs in registers: where an entry goes, what a full log drops, and the total across its carry and its wrap.

#include <fmt/core.h>

#include "suites/mapped/cases.hpp"
#include "suites/mapped/log_watch.hpp"
#include "suites/mapped/triggers.hpp"

namespace mbconform::mapped {
namespace {

using RegisterLog = Behaviours::RegisterLog;

/// The first may go into an empty log, and the device may add entries of its own to another.
constexpr unsigned few_entries = 3;
/// The most entries that a case makes to bring a total to its carry or wrap.
constexpr unsigned near_enough = 200;
constexpr unsigned boundary_tries = 2;
/// A log of more registers is not read whole after every entry.
constexpr unsigned small_log = 1024;

/// Makes `count` entries, and judges those for which `reads_slots` says so both before and after.
void make_entries(Device& device, const RegisterLog& log, std::optional<Duration> spacing, unsigned count,
                  const std::function<bool(unsigned index, const LogWatch&)>& reads_slots) {
  LogWatch watch{device, log, spacing.has_value()};
  unsigned single = 0;
  for (unsigned index = 0; index < count; ++index) {
    // Without a sequence number, only a time stamp may tell one entry from the next.
    if (!watch.state().slots.empty() && (spacing || !log.sequence)) device.wait(spacing.value_or(1s));
    apply_trigger(device, log.raise.value());
    if (watch.follow(reads_slots(index, watch)) == 1) ++single;
  }
  if (single == 0) fail(fmt::format("each of {} entries was counted more than once", count));
  if (2 * single <= count)
    inconclusive(
        "most test entries came together with other entries; test the device where nothing else raises "
        "events");
  if (!watch.has_seen_change())
    inconclusive(
        "no slot changed, but the entries may all be identical; give the log a sequence offset in the "
        "profile");
  watch.note_layout();
}

void wrap_log(Device& device, const RegisterLog& log, std::optional<Duration> spacing) {
  const unsigned count = log.records + 2;
  make_entries(device, log, spacing, count, [&](unsigned index, const LogWatch& watch) {
    const unsigned slot = watch.next_slot();
    const bool is_at_seam =
        slot + 1 == log.records || (slot == 0 && log.order == Behaviours::SlotOrder::ring);
    return log.slots().count <= small_log || index < 2 || index + few_entries >= count || is_at_seam;
  });
}

/// Whatever the order of the slots, each new entry may replace only one.
void expect_entries_kept(const LogState& before, const LogState& after, std::uint64_t modulus) {
  const std::uint64_t made = (modulus + after.total.value() - before.total.value()) % modulus;
  std::multiset<Values> lost{before.slots.begin(), before.slots.end()};
  for (const Values& record : after.slots) {
    if (const auto same = lost.find(record); same != lost.end()) lost.erase(same);
  }
  if (lost.size() > made) {
    fail(fmt::format("{} entries changed the total from 0x{:X} to 0x{:X}, but {} older entries are lost",
                     made, before.total.value(), after.total.value(), lost.size()));
  }
}

std::uint64_t modulus_of(const RegisterLog& log) {
  return std::uint64_t{1} << (16 * log.total.value().count);
}

/// Makes entries until the total is one past the boundary that lies `distance` ahead. If it jumps just there,
/// which an event of the device's own can cause too, that is returned.
std::optional<std::string> count_across(Device& device, const RegisterLog& log, std::uint64_t distance) {
  const std::uint64_t modulus = modulus_of(log);
  const LogState start = LogWatch{device, log, false}.state();
  std::uint32_t total = start.total.value();
  for (std::uint64_t done = 0; done <= distance;) {
    const std::uint32_t before = total;
    apply_trigger(device, log.raise.value());
    comes_true(device, [&] { return (total = read_total(device, log)) != before; });
    const std::uint64_t made = (modulus + total - before) % modulus;
    std::string fact = fmt::format("expected one entry to change the total from 0x{:X} to 0x{:X}, got 0x{:X}",
                                   before, (before + std::uint64_t{1}) % modulus, total);
    if (made == 0 || made > few_entries) fail(fact);
    if (made > 1 && done < distance && done + made >= distance) return fact;
    done += made;
  }
  expect_entries_kept(start, LogWatch{device, log, false}.state(), modulus);
  return std::nullopt;
}

/// Takes the total past the next multiple of `period`. `preset` is the rig action that brings it near.
void pass_boundary(Device& device, const RegisterLog& log, std::uint64_t period, const std::string& preset) {
  const auto distance = [&](std::uint32_t total) { return period - total % period; };
  // The carry of the wrap itself is left to the case about the wrap.
  const auto is_near = [&](std::uint32_t total) {
    return distance(total) <= near_enough &&
           (period == modulus_of(log) || total + distance(total) < modulus_of(log));
  };
  std::optional<std::string> jump;
  for (unsigned tries = 0; tries < boundary_tries; ++tries) {
    if (!is_near(read_total(device, log)) && device.rig().has_action(preset)) device.rig().perform(preset);
    const std::uint32_t total = read_total(device, log);
    if (!is_near(total)) {
      if (jump) inconclusive(*jump + "; the device may have logged an event of its own at the same time");
      skip(
          fmt::format("the total is {}, more than {} entries away from the value to test; add the rig action "
                      "'{}' to set it close to that value",
                      total, near_enough, preset));
    }
    jump = count_across(device, log, distance(total));
    if (!jump) return;
  }
  fail(fmt::format("{}, and the total jumped at that value in each of {} tries", jump.value(),
                   boundary_tries));
}

void add_cases_of_log(Suite& suite, const FamilyDetails& details, const RegisterLog& log) {
  const auto add = [&](const std::string& name, const Requirement& rule, unsigned entries,
                       std::function<void(Device&)> body) {
    declare(suite.add(fmt::format("logs/{}-{}", log.name, name), rule, std::move(body)), suite.profile(),
            {{log.raise, entries}})
        .effects(Effect::erase)
        .only_if(log.raise.has_value(), "the profile does not say how to trigger an entry");
  };
  if (log.sequence && log.total) {
    suite.add(
        fmt::format("logs/{}-in-order", log.name),
        details.rule("log", "log-order",
                     "The entries of a log are stored in its slots in the order in which they were made"),
        [=](Device& device) {
          if (LogWatch{device, log, false}.judge_sequence() < 2) skip("the log has fewer than two entries");
        });
  }
  if (log.total) {
    const Requirement rule = details.rule(
        "log", "log-total",
        "The total counts each entry, carries into its high word, and wraps to 0 without a loss of entries");
    if (log.total->count == 2)
      add("total-carries", rule, boundary_tries * (near_enough + 1),
          [=](Device& device) { pass_boundary(device, log, 0x10000, "preset-carry"); });
    add("total-wraps", rule, boundary_tries * (near_enough + 1),
        [=](Device& device) { pass_boundary(device, log, modulus_of(log), "preset-wrap"); });
  }
  const std::optional<Duration> spacing = details.entries_differ_after;
  add("new-entry",
      details.rule("log", "log-entry",
                   "A new entry is counted once, takes the next slot, and leaves the others as they are"),
      few_entries, [=](Device& device) {
        make_entries(device, log, spacing, few_entries, [](unsigned, const LogWatch&) { return true; });
      });
  add("wraps",
      details.rule("log", "log-capacity",
                   "A full log keeps its newest entries: a new one replaces the oldest"),
      log.records + 2, [=](Device& device) { wrap_log(device, log, spacing); });
}

}  // namespace

void add_log_cases(Suite& suite, const FamilyDetails& details) {
  for (const RegisterLog& log : behaviours_of(suite.profile()).logs) add_cases_of_log(suite, details, log);
}

}  // namespace mbconform::mapped
