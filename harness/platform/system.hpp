#pragma once

#include <filesystem>
#include <optional>
#include <string>

// What the operating system says about this machine, this account and this process.

namespace mbconform {

/// "bench-3 (Linux 6.1.0 x86_64)"
std::string host_description();
/// In ISO 8601.
std::string utc_now();
std::optional<std::string> environment_variable(const std::string& name);
/// XDG_STATE_HOME, or its default.
std::filesystem::path state_home();
std::filesystem::path own_executable();

}  // namespace mbconform
