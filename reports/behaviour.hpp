#pragma once

#include "harness/result/run_result.hpp"

// Finds changes in a device's behaviour between two runs that the verdict does not show.

namespace mbconform {

/// How a device went about one case differently in two runs, a line for each difference: another reading of
/// its manual, or another kind of answer to a request. Values and times are not compared.
std::vector<std::string> behaviour_changes(const CaseResult& before, const CaseResult& after);

}  // namespace mbconform
