#include <algorithm>
#include <cctype>
#include <utility>

#include "harness/input/text.hpp"
#include "reports/account.hpp"
#include "reports/devices.hpp"
#include "reports/html/sections.hpp"

namespace mbconform::html {
namespace {

constexpr std::size_t most_reasons = 3;
constexpr std::size_t most_notes = 6;

struct CitedCase {
  const CaseResult* result = nullptr;
  Standing standing{};
};

struct RuleRow {
  const Requirement* rule = nullptr;
  std::vector<CitedCase> cases;
};

/// "Modbus over Serial Line 2.5.1" and "DOCA0384, Event logs" as the document and the place in it.
std::pair<std::string, std::string> split_source(const std::string& source) {
  if (const std::size_t comma = source.find(", "); comma != std::string::npos)
    return {source.substr(0, comma), source.substr(comma + 2)};
  std::size_t space = source.rfind(" Annex ");
  if (space == std::string::npos) space = source.rfind(' ');
  if (space == std::string::npos || source.find_first_of("0123456789A", space) != space + 1)
    return {source, ""};
  return {source.substr(0, space), source.substr(space + 1)};
}

/// Sorts the specifications first, and section 6.9 before 6.10.
std::string sort_key(const Requirement& rule) {
  std::string key = rule.source.starts_with("Modbus ") ? "0" : "1";
  std::string digits;
  for (const char letter : rule.source + '\n') {
    if (std::isdigit(static_cast<unsigned char>(letter)) != 0) {
      digits += letter;
      continue;
    }
    if (!digits.empty()) key += std::string(8 - std::min<std::size_t>(digits.size(), 8), '0') + digits;
    digits.clear();
    key += letter;
  }
  return key + rule.id + '\n' + rule.text + std::string{name_of(rule.level)};
}

std::map<std::string, RuleRow> rows_of(const std::vector<const CaseResult*>& cases) {
  std::map<std::string, RuleRow> rows;
  const auto cite = [&](const Requirement& rule, CitedCase cited) {
    rows.try_emplace(sort_key(rule), RuleRow{&rule}).first->second.cases.push_back(cited);
  };
  for (const CaseResult* result : cases) {
    const Standing standing = standing_of(*result);
    const Requirement& at_stake = requirement_at_stake(*result);
    // A case that ends on a bad CRC has broken that rule, and says nothing about its own.
    const bool broke_another = standing == Standing::broken && at_stake.id != result->requirement.id;
    cite(result->requirement, {result, broke_another ? Standing::untested : standing});
    if (broke_another) cite(at_stake, {result, standing});
  }
  return rows;
}

/// Its name and its tone.
std::pair<std::string_view, std::string_view> state_of(const RuleRow& row) {
  const auto has = [&](Standing standing) {
    return std::ranges::count(row.cases, standing, &CitedCase::standing) > 0;
  };
  if (has(Standing::broken)) {
    if (row.rule->level == Level::must) return {"failed", "fail"};
    return {"not met", "warn"};
  }
  if (has(Standing::untested)) return {has(Standing::met) ? "partly tested" : "not tested", "inconclusive"};
  if (has(Standing::met)) return {"met", "pass"};
  return {"does not apply", "skip"};
}

std::string why_untested(const RuleRow& row) {
  const bool applies = std::ranges::any_of(
      row.cases, [](CitedCase cited) { return cited.standing != Standing::inapplicable; });
  std::vector<std::string> reasons;
  for (const auto& [result, standing] : row.cases) {
    if (standing != (applies ? Standing::untested : Standing::inapplicable)) continue;
    const std::string reason = standing_of(*result) == Standing::broken
                                   ? "a case ended early, because another requirement failed"
                                   : result->message;
    if (reasons.size() < most_reasons && std::ranges::count(reasons, reason) == 0) reasons.push_back(reason);
  }
  return join(reasons, "; ");
}

View case_row(const RunResult& run, const CaseResult& result) {
  std::vector<std::string> remarks;
  if (!result.message.empty()) remarks.push_back(result.message);
  if (run.is_waived(result)) remarks.emplace_back("waived");
  // A finding shows its notes on its own card.
  if (const Attempt* worst = result.worst_attempt(); worst != nullptr && result.verdict <= Verdict::skip) {
    for (const std::string& note : worst->notes) {
      if (remarks.size() < most_notes && std::ranges::count(remarks, note) == 0) remarks.push_back(note);
    }
  }
  View row;
  row.set("verdict", name_of(result.verdict)).set("id", result.id).set("remark", join(remarks, "; "));
  if (result.verdict > Verdict::skip) row.set("finding", number_of(run, result));
  if (has_timeline(result)) row.set("timeline", number_of(run, result));
  return row;
}

View rule_view(const RunResult& run, const RuleRow& row, const std::string& section) {
  std::vector<View> cases;
  std::map<Verdict, std::size_t> counts;
  for (const CitedCase& cited : row.cases) {
    cases.push_back(case_row(run, *cited.result));
    ++counts[cited.result->verdict];
  }
  std::vector<View> tallies;
  for (const auto& [verdict, count] : counts)
    tallies.emplace_back().set("verdict", name_of(verdict)).set("count", count);
  const auto [state, tone] = state_of(row);
  View view;
  view.set("state", state).set("tone", tone).set("section", section).set("level", name_of(row.rule->level));
  view.set("text", row.rule->text).set("why", why_untested(row));
  view.set("counts", std::move(tallies)).set("cases", std::move(cases));
  return view;
}

}  // namespace

void add_requirements(View& page, const RunResult& run) {
  std::vector<View> documents;
  for (const std::string& device : device_names(run)) {
    std::string title;
    std::vector<View> rules;
    const auto close_document = [&] {
      if (!rules.empty())
        documents.emplace_back()
            .set("device", device)
            .set("document", title)
            .set("rules", std::exchange(rules, {}));
    };
    for (const auto& [key, row] : rows_of(cases_on(run, device))) {
      const auto [document, section] = split_source(row.rule->source);
      if (document != title) close_document();
      title = document;
      rules.push_back(rule_view(run, row, section));
    }
    close_document();
  }
  page.set("documents", std::move(documents));
}

}  // namespace mbconform::html
