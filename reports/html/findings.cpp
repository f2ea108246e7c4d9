#include <fmt/core.h>

#include <algorithm>

#include "harness/input/text.hpp"
#include "reports/account.hpp"
#include "reports/html/evidence.hpp"
#include "reports/html/sections.hpp"
#include "reports/waivers.hpp"

namespace mbconform::html {
namespace {

std::vector<View> run_views(const std::vector<MarkedText>& runs) {
  std::vector<View> views;
  for (const MarkedText& run : runs) views.emplace_back().set("text", run.text).flag("differs", run.differs);
  return views;
}

std::vector<View> evidence_views(const Attempt& attempt) {
  std::vector<View> lines;
  for (const MarkedLine& line : marked_evidence(attempt.evidence, attempt.traffic.framing())) {
    std::vector<View> fields;
    for (const FrameField& field : line.fields)
      fields.emplace_back().set("field", field.name).set("runs", run_views(field.runs));
    lines.emplace_back()
        .set("label", line.label)
        .set("fields", std::move(fields))
        .set("words", run_views(line.meaning));
  }
  return lines;
}

/// The terminal's lines, which are a label and a text.
std::vector<View> detail_views(const CaseResult& result) {
  std::vector<View> details;
  for (const auto& [label, text] : detail_lines(result))
    details.emplace_back().set("label", label).set("text", text);
  return details;
}

}  // namespace

View finding_view(const CaseResult& result) {
  const Requirement& rule = requirement_at_stake(result);
  const Attempt* worst = result.worst_attempt();
  View view;
  view.set("verdict", name_of(result.verdict)).set("message", result.message).set("rerun", result.rerun);
  view.set("citation", rule.source.empty() ? "" : rule.citation()).set("rule", rule.text);
  view.set("evidence", worst == nullptr ? std::vector<View>{} : evidence_views(*worst));
  view.set("details", detail_views(result));
  return view;
}

void add_findings(View& page, const RunResult& run) {
  std::vector<const CaseResult*> found;
  std::vector<View> needless_waivers;
  for (const CaseResult& result : run.cases) {
    if (result.verdict > Verdict::skip) found.push_back(&result);
    if (result.verdict == Verdict::pass && result.waiver)
      needless_waivers.emplace_back()
          .set("device", result.device)
          .set("id", result.id)
          .set("text", result.waiver->reason);
  }
  // What is news comes before what a waiver already knows.
  const auto gravity = [&](const CaseResult* result) {
    return std::pair{result->verdict, !run.is_waived(*result)};
  };
  std::stable_sort(found.begin(), found.end(), [&](const CaseResult* left, const CaseResult* right) {
    return gravity(left) > gravity(right);
  });
  std::vector<View> findings;
  for (const CaseResult* result : found) {
    if (findings.size() == most_in_full) break;
    View& view = findings.emplace_back(finding_view(*result));
    view.set("device", result->device).set("id", result->id).set("number", number_of(run, *result));
    view.flag("is_waived", run.is_waived(*result)).set("waiver", waiver_remark(run, *result));
    view.flag("has_timeline", has_timeline(*result));
  }
  page.set("finding_count", found.size());
  page.set("further_findings",
           found.size() > most_in_full ? std::to_string(found.size() - most_in_full) : "");
  page.set("findings", std::move(findings)).set("needless_waivers", std::move(needless_waivers));
}

}  // namespace mbconform::html
