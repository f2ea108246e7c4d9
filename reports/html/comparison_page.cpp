#include <fmt/core.h>

#include <algorithm>

#include "reports/comparison.hpp"
#include "reports/html/sections.hpp"
#include "reports/wording.hpp"

namespace mbconform::html {
namespace {

std::string_view tone_of_change(ChangeKind kind) {
  constexpr std::string_view tones[] = {"fail",         "warn", "error", "pass",
                                        "inconclusive", "pass", "skip",  "skip"};
  return tones[static_cast<std::size_t>(kind)];
}

std::vector<View> version_views(const Comparison& comparison) {
  std::vector<View> views;
  for (const Version& version : comparison.versions) {
    View& view = views.emplace_back();
    view.set("number", views.size()).set("folder", version.folder).set("firmware", version.firmware);
    view.set("grade", name_of(version.grade)).set("tone", tone_of(version.grade)).set("tally", version.tally);
    view.set("started", version.started).flag("is_simulated", version.simulated);
  }
  return views;
}

View group_view(const ChangeGroup& group) {
  std::vector<View> cards;
  std::vector<View> rows;
  for (const CaseChange& change : group.changes) {
    const bool is_card = group.kind == ChangeKind::regression && cards.size() < most_in_full;
    View& view = is_card ? cards.emplace_back(finding_view(*change.after)) : rows.emplace_back();
    view.set("id", change.name)
        .set("before", change.before == nullptr ? "absent" : name_of(change.before->verdict));
    view.flag("is_waived", change.is_waived());
    if (change.is_waived()) view.set("waiver", change.after->waiver->reason);
    if (is_card) continue;
    view.set("verdict", change.after == nullptr ? "absent" : name_of(change.after->verdict));
    view.set("remarks", change.remarks());
  }
  View view;
  view.set("title", group.title).set("count", group.changes.size()).set("tone", tone_of_change(group.kind));
  view.set("group_number", static_cast<std::size_t>(group.kind)).flag("has_rows", !rows.empty());
  view.set("cards", std::move(cards)).set("rows", std::move(rows));
  return view;
}

std::vector<View> matrix_views(const Comparison& comparison) {
  std::vector<View> rows;
  for (const MatrixRow& row : comparison.matrix) {
    std::vector<View> cells;
    for (const MatrixCell& cell : row.cells) {
      cells.emplace_back()
          .set("verdict", cell.verdict == "-" ? "absent" : cell.verdict)
          .set("change", cell.change == ChangeKind::regression  ? "regression"
                         : cell.change == ChangeKind::fix       ? "fix"
                         : cell.change == ChangeKind::behaviour ? "changed"
                                                                : "");
    }
    rows.emplace_back().set("id", row.name).set("cells", std::move(cells));
  }
  return rows;
}

View comparison_view(const Comparison& comparison) {
  std::vector<View> groups;
  groups.reserve(comparison.groups.size());
  for (const ChangeGroup& group : comparison.groups) groups.push_back(group_view(group));
  std::vector<View> shifts;
  for (const TimeShift& shift : comparison.shifts) {
    View& view = shifts.emplace_back();
    view.set("name", shift.name).set("before", format_interval(shift.before.low, shift.before.high));
    view.set("after", format_interval(shift.after.low, shift.after.high))
        .flag("is_slower", shift.is_slower());
  }
  const std::size_t regressions = comparison.count(ChangeKind::regression);
  const bool is_clear =
      comparison.count(ChangeKind::new_finding) + comparison.count(ChangeKind::no_longer_judged) == 0;
  const std::string headline =
      regressions == 0 ? "No regression" : counted(regressions, "regression", "regressions");
  View page;
  page.set("page_title", "Modbus conformance comparison: " + headline).set("headline", headline);
  page.set("page_foot", css_escaped(fmt::format("From {} to {}", comparison.versions.rbegin()[1].folder,
                                                comparison.versions.back().folder)));
  page.set("headline_tone", regressions > 0 ? "fail" : is_clear ? "pass" : "inconclusive");
  page.set("old", comparison.versions.rbegin()[1].folder).set("new", comparison.versions.back().folder);
  page.flag("simulated", std::ranges::any_of(comparison.versions, &Version::simulated));
  page.flag("all_simulated", std::ranges::all_of(comparison.versions, &Version::simulated));
  page.set("summary", comparison.summary())
      .set("caveats", comparison.caveats)
      .set("versions", version_views(comparison));
  page.set("groups", std::move(groups)).flag("has_shifts", !shifts.empty());
  page.set("shifts", std::move(shifts));
  page.flag("has_matrix", comparison.versions.size() > 2).set("matrix", matrix_views(comparison));
  page.set("left_out", comparison.left_out_of_matrix);
  return page;
}

}  // namespace
}  // namespace mbconform::html

namespace mbconform {

std::string to_html(const Comparison& comparison) {
  return html::render_page("comparison", html::comparison_view(comparison));
}

}  // namespace mbconform
