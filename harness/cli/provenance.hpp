#pragma once

#include "harness/result/run_result.hpp"

// Who made a result, where and when.

namespace mbconform::cli {

/// Ends in "-modified" if the tree differed from it; empty if the program was built outside git.
const char* tool_commit();
/// In ISO 8601.
std::string utc_now();
/// "bench-3 (Linux 6.1.0 x86_64)"
std::string host_description();
/// From the KEY=VALUE pairs of --meta. Throws InputError.
std::map<std::string, std::string> parse_meta(const std::vector<std::string>& pairs);

}  // namespace mbconform::cli
