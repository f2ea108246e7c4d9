#pragma once

#include <filesystem>

#include "harness/result/run_result.hpp"

namespace mbconform {

inline constexpr int results_format = 1;

std::string to_json(const RunResult& run);
/// Reads what to_json writes. Only `format` and each case's device, id and verdict must be there.
/// Throws InputError.
RunResult load_results(const std::filesystem::path& file);

}  // namespace mbconform
