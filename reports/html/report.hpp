#pragma once

#include "harness/result/run_result.hpp"

// Writes a run's results as one HTML page.

namespace mbconform {

/// report.html. It depends on nothing but what results.json holds, so `verify --replay` can make it again.
std::string to_html(const RunResult& run);

}  // namespace mbconform
