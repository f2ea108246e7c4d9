#include "suites/kit/findings.hpp"

#include <fmt/core.h>

namespace mbconform::kit {
namespace {

/// A device that ignores requests would otherwise cost a timeout for each row.
constexpr std::size_t most_findings = 10;

}  // namespace

void Findings::check(const std::function<std::string()>& subject, const std::function<void()>& step) {
  try {
    step();
  } catch (const Outcome& outcome) {
    if (outcome.verdict != Verdict::fail || outcome.broken) {
      conclude();
      throw;
    }
    if (messages_.empty()) first_evidence_ = outcome.evidence;
    messages_.push_back(fmt::format("{}: {}", subject(), outcome.what()));
    if (messages_.size() == most_findings) conclude();
  }
}

void Findings::conclude() const {
  if (messages_.empty()) return;
  Evidence lines = first_evidence_;
  for (std::size_t index = 1; index < messages_.size(); ++index)
    lines.push_back({"also", "", messages_[index]});
  if (messages_.size() == 1) fail(messages_.front(), lines);
  fail(fmt::format("{}; and {} more{}", messages_.front(), messages_.size() - 1,
                   messages_.size() == most_findings ? ", after which the case stopped" : ""),
       lines);
}

}  // namespace mbconform::kit
