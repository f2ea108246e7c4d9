#pragma once

#include "harness/result/run_result.hpp"

// A results.json of release 0.1 has some facts only in its texts. This is the one place that reads them
// there.

namespace mbconform {

SkipCause skip_cause_of_release_0_1(std::string_view message, bool inapplicable);
std::vector<Reading> readings_of_release_0_1(const std::vector<std::string>& notes);

}  // namespace mbconform
