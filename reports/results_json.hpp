#pragma once

#include <filesystem>

#include "harness/result/run_result.hpp"
#include "reports/sink.hpp"

// Writes and reads results.json.

namespace mbconform {

inline constexpr int results_format = 1;

void write_json(const RunResult& run, const Sink& sink);
std::string to_json(const RunResult& run);
/// As they stand in it.
std::string to_json(const CaseResult& result);
std::string to_json(const DeviceResult& device);
/// Reads what to_json writes. Only `format` and each case's device, id and verdict must be there.
/// Throws InputError.
RunResult load_results(const std::filesystem::path& file);

}  // namespace mbconform
