#pragma once

#include "harness/result/run_result.hpp"

// Writes a run's results as JUnit XML, for CI systems.

namespace mbconform {

/// One flat test suite for each device and topic, valid against the xUnit plugin's junit-10.xsd.
std::string to_junit(const RunResult& run);

}  // namespace mbconform
