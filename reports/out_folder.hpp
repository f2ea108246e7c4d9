#pragma once

#include <filesystem>

#include "harness/result/run_result.hpp"

namespace mbconform {

inline constexpr const char* results_file = "results.json";
inline constexpr const char* junit_file = "junit.xml";

// Both throw std::system_error.

/// Makes the folder and proves that it takes a file, so that no run is wasted.
void prepare_out_folder(const std::filesystem::path& folder);
void write_reports(const std::filesystem::path& folder, const RunResult& run);

}  // namespace mbconform
