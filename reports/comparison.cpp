#include "reports/comparison.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <functional>
#include <set>

#include "harness/input/text.hpp"
#include "reports/account.hpp"
#include "reports/behaviour.hpp"
#include "reports/devices.hpp"
#include "reports/wording.hpp"

namespace mbconform {
namespace {

constexpr std::string_view change_titles[] = {"Regressions",
                                              "Findings in cases that were not tested before",
                                              "No longer tested",
                                              "Fixes",
                                              "Changed behaviour in cases that still pass",
                                              "Passes in cases that were not tested before",
                                              "Added cases",
                                              "Removed cases"};

/// One case through all the runs.
struct CaseHistory {
  /// Empty if each run has one device, which is then the same whatever its name.
  std::string device;
  std::string name;
  std::vector<const CaseResult*> results;
};

bool has_one_device_each(const std::vector<NamedRun>& runs) {
  return std::ranges::all_of(runs, [](const NamedRun& each) { return device_names(each.run).size() <= 1; });
}

/// In the order of the newest run.
std::vector<CaseHistory> histories_of(const std::vector<NamedRun>& runs) {
  const bool is_single = has_one_device_each(runs);
  std::vector<CaseHistory> histories;
  std::map<std::pair<std::string, std::string>, std::size_t> places;
  for (std::size_t index = runs.size(); index-- > 0;) {
    for (const CaseResult& result : runs[index].run.cases) {
      const std::string device = is_single ? "" : result.device;
      const auto [place, is_new] = places.try_emplace({device, result.id}, histories.size());
      if (is_new) {
        histories.push_back({device, is_single ? result.id : device + " " + result.id,
                             std::vector<const CaseResult*>(runs.size())});
      }
      histories[place->second].results[index] = &result;
    }
  }
  return histories;
}

bool is_judged(Verdict verdict) {
  return verdict == Verdict::pass || verdict == Verdict::warn || verdict == Verdict::fail;
}

bool passes_in_both(const CaseResult* before, const CaseResult* after) {
  return before != nullptr && after != nullptr && before->verdict == Verdict::pass &&
         after->verdict == Verdict::pass;
}

std::optional<ChangeKind> change_between(const CaseResult* before, const CaseResult* after,
                                         std::vector<std::string>& details) {
  if (before == nullptr && after == nullptr) return std::nullopt;
  if (after == nullptr) return ChangeKind::vanished;
  if (before == nullptr) return ChangeKind::appeared;
  if (passes_in_both(before, after)) {
    details = behaviour_changes(*before, *after);
    return details.empty() ? std::nullopt : std::optional{ChangeKind::behaviour};
  }
  const Verdict old = before->verdict;
  const Verdict now = after->verdict;
  if (old == now || (!is_judged(old) && !is_judged(now))) return std::nullopt;
  if (!is_judged(now)) return ChangeKind::no_longer_judged;
  if (!is_judged(old)) return now == Verdict::pass ? ChangeKind::newly_passing : ChangeKind::new_finding;
  if (now > old) return ChangeKind::regression;
  if (!before->message.empty()) details.push_back("before: " + before->message);
  return ChangeKind::fix;
}

/// The median, or else the slow end, if the two runs' estimates of it are clear of each other.
std::optional<TimeShift> shift_between(const std::string& name, const std::vector<ReplyTime>& old_times,
                                       const std::vector<ReplyTime>& new_times) {
  const TimeSample before{old_times};
  const TimeSample after{new_times};
  // A baud rate may be off by 1%, and a time on the line with it.
  const auto is_below = [](TimeRange left, TimeRange right) {
    return left.high + std::chrono::abs(left.high) / 100 < right.low;
  };
  for (const auto& [percent, label] : {std::pair{50U, "median"}, {95U, "95th percentile"}}) {
    const std::optional<TimeRange> old = before.estimate(percent);
    const std::optional<TimeRange> now = after.estimate(percent);
    if (old && now && (is_below(*old, *now) || is_below(*now, *old)))
      return TimeShift{fmt::format("{}, {}", name, label), *old, *now};
  }
  return std::nullopt;
}

/// Adds the shifts of the kinds that are not among `known` yet, and returns those kinds.
std::set<ReplyKind> add_shifts(std::vector<TimeShift>& shifts, const std::string& prefix,
                               const std::vector<const CaseHistory*>& cases,
                               const std::set<ReplyKind>& known) {
  ReplyTimes before;
  ReplyTimes after;
  for (const CaseHistory* history : cases) {
    add_reply_times(before, *history->results.rbegin()[1]);
    add_reply_times(after, *history->results.back());
  }
  std::set<ReplyKind> moved;
  for (const auto& [kind, times] : before) {
    if (known.contains(kind)) continue;
    const std::string name =
        fmt::format("{}function {:02} on {}", prefix, kind.function, title_of(kind.framing));
    if (std::optional<TimeShift> shift = shift_between(name, times, after[kind])) {
      shifts.push_back(std::move(*shift));
      moved.insert(kind);
    }
  }
  return moved;
}

/// Only cases that both runs judged count, so that both samples hold the same mix of requests.
std::vector<TimeShift> shifts_in(const std::vector<CaseHistory>& histories) {
  std::map<std::string, std::vector<const CaseHistory*>> by_device;
  const auto has_verdict = [](const CaseResult* result) {
    return result != nullptr && is_judged(result->verdict);
  };
  for (const CaseHistory& history : histories) {
    if (std::all_of(history.results.end() - 2, history.results.end(), has_verdict))
      by_device[history.device].push_back(&history);
  }
  std::vector<TimeShift> shifts;
  for (const auto& [device, cases] : by_device) {
    const std::set<ReplyKind> moved = add_shifts(shifts, device.empty() ? "" : device + ": ", cases, {});
    // One slow command drowns among all the replies to its function.
    for (const CaseHistory* history : cases) add_shifts(shifts, history->name + ": ", {history}, moved);
  }
  return shifts;
}

/// The different values that the run's devices have.
std::string across_devices(const RunResult& run,
                           const std::function<std::string(const DeviceResult&)>& value) {
  std::set<std::string> values;
  for (const DeviceResult& device : run.devices) values.insert(value(device));
  values.erase("");
  return join({values.begin(), values.end()}, "; ");
}

std::vector<std::string> caveats_between(const RunResult& before, const RunResult& after) {
  std::vector<std::string> caveats;
  const auto check = [&](std::string_view what, const std::string& old, const std::string& now) {
    if (old == now) return;
    caveats.push_back(fmt::format("the runs differ in {}: {} -> {}", what, old.empty() ? "none" : old,
                                  now.empty() ? "none" : now));
  };
  const auto check_devices = [&](std::string_view what, const auto& value) {
    check(what, across_devices(before, value), across_devices(after, value));
  };
  check_devices("profile", [](const DeviceResult& device) {
    return device.variant.empty() ? device.profile : device.profile + " (" + device.variant + ")";
  });
  check_devices("target", [](const DeviceResult& device) { return device.target; });
  check_devices("latency", [](const DeviceResult& device) { return device.latency; });
  check_devices("permissions", [](const DeviceResult& device) { return join(device.allowed, ","); });
  check("filters", join(before.filters), join(after.filters));
  check("seed", std::to_string(before.seed), std::to_string(after.seed));
  check("mbconform's version", before.tool_version, after.tool_version);
  if (before.tool_version == after.tool_version)
    check("mbconform's commit", before.tool_commit, after.tool_commit);
  return caveats;
}

Version version_of(const NamedRun& named) {
  const RunResult& run = named.run;
  const std::string firmware =
      across_devices(run, [&](const DeviceResult& device) { return firmware_label(run, device); });
  return {named.origin,  firmware.empty() ? "unknown" : firmware,
          run.started,   is_simulated(run),
          grade_of(run), tally(run)};
}

void add_matrix_row(Comparison& comparison, const CaseHistory& history) {
  MatrixRow row{history.name};
  bool is_telling = false;
  for (std::size_t index = 0; index < history.results.size(); ++index) {
    const CaseResult* result = history.results[index];
    MatrixCell cell{result == nullptr ? "-" : name_of(result->verdict)};
    if (std::vector<std::string> details; index > 0)
      cell.change = change_between(history.results[index - 1], result, details);
    is_telling = is_telling || cell.change || (result != nullptr && result->verdict > Verdict::skip);
    row.cells.push_back(cell);
  }
  if (is_telling) {
    comparison.matrix.push_back(std::move(row));
  } else {
    ++comparison.left_out_of_matrix;
  }
}

}  // namespace

std::string CaseChange::transition() const {
  const auto name_in = [](const CaseResult* result) {
    return result == nullptr ? "absent" : name_of(result->verdict);
  };
  return fmt::format("{} -> {}{}", name_in(before), name_in(after), is_waived() ? " (waived)" : "");
}

std::vector<std::string> CaseChange::remarks() const {
  std::vector<std::string> lines = details;
  if (after != nullptr && !after->message.empty()) lines.insert(lines.begin(), after->message);
  return lines;
}

std::size_t Comparison::count(ChangeKind kind) const {
  const auto group = std::ranges::find(groups, kind, &ChangeGroup::kind);
  return group == groups.end() ? 0 : group->changes.size();
}

std::string Comparison::summary() const {
  std::vector<std::string> parts{counted(count(ChangeKind::regression), "regression", "regressions"),
                                 counted(count(ChangeKind::fix), "fix", "fixes")};
  const auto add = [&](std::size_t number, std::string_view one, std::string_view several) {
    if (number > 0) parts.push_back(counted(number, one, several));
  };
  add(count(ChangeKind::new_finding), "new finding", "new findings");
  add(still_failing, "case still failing", "cases still failing");
  add(count(ChangeKind::no_longer_judged), "case no longer tested", "cases no longer tested");
  add(count(ChangeKind::newly_passing), "new pass", "new passes");
  add(count(ChangeKind::behaviour), "change of behaviour", "changes of behaviour");
  add(count(ChangeKind::appeared), "case added", "cases added");
  add(count(ChangeKind::vanished), "case removed", "cases removed");
  add(shifts.size(), "response time changed", "response times changed");
  return join(parts);
}

ExitStatus Comparison::exit_status() const {
  ExitStatus status = ExitStatus::passed;
  for (const ChangeGroup& group : groups) {
    for (const CaseChange& change : group.changes) {
      if (group.kind == ChangeKind::regression && !change.is_waived()) return ExitStatus::failed;
      if (group.kind == ChangeKind::no_longer_judged && change.after->verdict == Verdict::error)
        status = ExitStatus::rig_failed;
    }
  }
  return status;
}

Comparison compare_runs(const std::vector<NamedRun>& runs) {
  Comparison comparison{.caveats = caveats_between(runs.at(runs.size() - 2).run, runs.back().run)};
  for (const NamedRun& run : runs) comparison.versions.push_back(version_of(run));
  const std::vector<CaseHistory> histories = histories_of(runs);
  std::map<ChangeKind, std::vector<CaseChange>> changes;
  for (const CaseHistory& history : histories) {
    CaseChange change{history.name, history.results.rbegin()[1], history.results.back()};
    if (const auto kind = change_between(change.before, change.after, change.details)) {
      changes[*kind].push_back(std::move(change));
    } else if (change.after != nullptr && change.after->verdict == Verdict::fail) {
      ++comparison.still_failing;
    }
    if (runs.size() > 2) add_matrix_row(comparison, history);
  }
  for (auto& [kind, found] : changes)
    comparison.groups.push_back({kind, change_titles[static_cast<std::size_t>(kind)], std::move(found)});
  std::ranges::stable_partition(comparison.matrix, [](const MatrixRow& row) {
    return row.cells.back().change == ChangeKind::regression;
  });
  comparison.shifts = shifts_in(histories);
  return comparison;
}

}  // namespace mbconform
