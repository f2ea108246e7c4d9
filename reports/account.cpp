#include "reports/account.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "harness/input/text.hpp"
#include "reports/wording.hpp"

namespace mbconform {
namespace {

std::string line(std::string_view label, std::string_view text) {
  return fmt::format("  {:<9} {}\n", label, text);
}

/// A long frame's start and end; results.json has all of it.
std::string shortened(const std::string& hex) {
  constexpr std::size_t head = 16;
  constexpr std::size_t tail = 4;
  const std::size_t bytes = (hex.size() + 1) / 3;
  if (bytes <= head + 2 * tail) return hex;
  return fmt::format("{}... {} ({} bytes)", hex.substr(0, 3 * head), hex.substr(3 * (bytes - tail)), bytes);
}

std::string evidence_lines(const Evidence& evidence) {
  std::size_t width = 0;
  for (const EvidenceLine& row : evidence) width = std::max(width, shortened(row.bytes).size());
  std::string text;
  for (const EvidenceLine& row : evidence) {
    std::string cells = fmt::format("{:<{}}    {}", shortened(row.bytes), width, row.meaning);
    cells.erase(cells.find_last_not_of(' ') + 1);
    text += line(row.label, width == 0 ? row.meaning : cells);
  }
  return text;
}

std::string describe(const Measurement& measurement) {
  std::string text = measurement.name + ": " + format_interval(measurement.low, measurement.high);
  if (measurement.at_least)
    text += fmt::format(" (limit: at least {})", format_duration(*measurement.at_least));
  if (measurement.at_most) text += fmt::format(" (limit: at most {})", format_duration(*measurement.at_most));
  return text;
}

}  // namespace

const Requirement& requirement_at_stake(const CaseResult& result) {
  const Attempt* worst = result.worst_attempt();
  return worst != nullptr && worst->broken ? *worst->broken : result.requirement;
}

std::string account_of(const Attempt& attempt) {
  return line("finding", attempt.message) + evidence_lines(attempt.evidence);
}

std::string account_of(const CaseResult& result) {
  std::string text = line("finding", result.message);
  if (const Attempt* worst = result.worst_attempt()) {
    if (worst->broken) text += line("rule", worst->broken->text);
    text += evidence_lines(worst->evidence);
  }
  text += details_of(result);
  return result.rerun.empty() ? text : text + line("rerun", result.rerun);
}

std::vector<std::pair<std::string_view, std::string>> detail_lines(const CaseResult& result) {
  std::vector<std::pair<std::string_view, std::string>> lines;
  if (const Attempt* worst = result.worst_attempt()) {
    for (const Measurement& measurement : worst->measurements)
      lines.emplace_back("measured", describe(measurement));
    for (const std::string& note : worst->notes) lines.emplace_back("note", note);
  }
  if (result.rounds) {
    lines.emplace_back("rounds", result.rounds->describe());
    return lines;
  }
  for (std::size_t index = 0; result.attempts.size() > 1 && index < result.attempts.size(); ++index) {
    const Attempt& attempt = result.attempts[index];
    lines.emplace_back("attempt", fmt::format("{}: {}{}{}", index + 1, name_of(attempt.verdict),
                                              attempt.message.empty() ? "" : ", ", attempt.message));
  }
  return lines;
}

std::string details_of(const CaseResult& result) {
  std::string text;
  for (const auto& [label, detail] : detail_lines(result)) text += line(label, detail);
  return text;
}

std::string tally(const RunResult& run) {
  std::vector<std::string> counts;
  for (const Verdict verdict : all_verdicts) {
    if (const std::size_t count = run.count(verdict); count > 0)
      counts.push_back(fmt::format("{} {}", count, name_of(verdict)));
    const auto waived = std::ranges::count_if(run.cases, [&](const CaseResult& result) {
      return result.verdict == verdict && run.is_waived(result);
    });
    if (waived > 0) counts.back() += fmt::format(" ({} waived)", waived);
  }
  return fmt::format("{} case{}{}{}", run.cases.size(), run.cases.size() == 1 ? "" : "s",
                     counts.empty() ? "" : ": ", join(counts));
}

}  // namespace mbconform
