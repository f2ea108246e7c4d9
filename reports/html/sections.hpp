#pragma once

#include "harness/result/run_result.hpp"
#include "reports/grade.hpp"
#include "reports/html/view.hpp"

// Declares the sections of the HTML report. Each has a source file and a template of its name.

namespace mbconform::html {

/// A page shows this many findings with their bytes, and this many timelines with their frames. More would
/// make it slow, and nobody reads them there.
inline constexpr std::size_t most_in_full = 500;

void add_findings(View& page, const RunResult& run);
void add_soaks(View& page, const RunResult& run);
void add_untested(View& page, const RunResult& run);
void add_requirements(View& page, const RunResult& run);
void add_histograms(View& page, const RunResult& run);
void add_timelines(View& page, const RunResult& run);

/// The view for finding.mustache, but for its title.
View finding_view(const CaseResult& result);
bool has_timeline(const CaseResult& result);
/// What the links to a case are made of.
inline std::size_t number_of(const RunResult& run, const CaseResult& result) {
  return static_cast<std::size_t>(&result - run.cases.data());
}
/// The class that colours it.
std::string_view tone_of(Grade grade);

}  // namespace mbconform::html
