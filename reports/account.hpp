#pragma once

#include "harness/result/run_result.hpp"

// Describes a case's result in plain text, for the terminal and for JUnit.

namespace mbconform {

/// The indented lines under a verdict: the message, what was sent, expected and received, and how to rerun
/// it.
std::string account_of(const CaseResult& result);
/// One attempt's message and evidence.
std::string account_of(const Attempt& attempt);
/// Measurements, notes, and a line for each attempt if there are several.
std::string details_of(const CaseResult& result);
/// The same as labels and texts.
std::vector<std::pair<std::string_view, std::string>> detail_lines(const CaseResult& result);
/// The requirement that the verdict rests on.
const Requirement& requirement_at_stake(const CaseResult& result);

/// "412 cases: 398 pass, 2 fail, 12 skip"
std::string tally(const RunResult& run);

}  // namespace mbconform
