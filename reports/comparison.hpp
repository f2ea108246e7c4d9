#pragma once

#include "reports/grade.hpp"
#include "reports/merge.hpp"
#include "reports/reply_times.hpp"

// Finds what changed between runs. The results point into the runs that were compared.

namespace mbconform {

/// In the order in which they are shown.
enum class ChangeKind : std::uint8_t {
  regression,
  /// It fails or warns, and the older run did not judge it, so the firmware may not be to blame.
  new_finding,
  no_longer_judged,
  fix,
  behaviour,
  newly_passing,
  appeared,
  vanished,
};

struct CaseChange {
  /// With the device's name if there are several.
  std::string name;
  /// Null if that run does not have the case.
  const CaseResult* before = nullptr;
  const CaseResult* after = nullptr;
  std::vector<std::string> details;

  bool is_waived() const { return after != nullptr && after->waiver && after->verdict >= Verdict::warn; }
  /// The newer run's message, then the details.
  std::vector<std::string> remarks() const;
  /// "pass -> fail (waived)"
  std::string transition() const;
};

struct ChangeGroup {
  ChangeKind kind{};
  std::string_view title;
  std::vector<CaseChange> changes;
};

struct TimeShift {
  /// "function 03 on RTU, median"
  std::string name;
  TimeRange before;
  TimeRange after;

  bool is_slower() const { return after.low > before.high; }
};

struct Version {
  std::string folder;
  std::string firmware;
  std::string started;
  bool simulated = false;
  Grade grade{};
  std::string tally;
};

struct MatrixCell {
  /// A verdict, or "-" if the run does not have the case.
  std::string_view verdict;
  /// From the version before.
  std::optional<ChangeKind> change;
};

struct MatrixRow {
  std::string name;
  std::vector<MatrixCell> cells;
};

struct Comparison {
  std::vector<Version> versions;
  /// Differences between the last two runs that are not the firmware's.
  std::vector<std::string> caveats;
  /// From the last run but one to the last. No group is empty.
  std::vector<ChangeGroup> groups;
  std::vector<TimeShift> shifts;
  std::size_t still_failing = 0;
  /// Empty for two runs. The last step's regressions come first, and cases that pass, or are skipped, alike
  /// in all are left out.
  std::vector<MatrixRow> matrix;
  std::size_t left_out_of_matrix = 0;

  std::size_t count(ChangeKind kind) const;
  /// "2 regressions, 0 fixes, 1 change of behaviour"
  std::string summary() const;
  /// `failed` for a regression without a waiver; else `rig_failed` if a case that was judged is now an error.
  ExitStatus exit_status() const;
};

/// At least two runs, oldest first.
Comparison compare_runs(const std::vector<NamedRun>& runs);

std::string to_terminal(const Comparison& comparison, bool has_colour);
std::string to_markdown(const Comparison& comparison);
std::string to_html(const Comparison& comparison);

}  // namespace mbconform
