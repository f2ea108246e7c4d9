#pragma once

#include <chrono>
#include <string>
#include <string_view>

// Formats counts and time intervals in the same way for all reports.

namespace mbconform {

/// "1 case", "2 cases"
std::string counted(std::size_t count, std::string_view one, std::string_view several);
/// "1.2 ms to 3.4 ms", or one time if both read alike.
std::string format_interval(std::chrono::nanoseconds low, std::chrono::nanoseconds high);

}  // namespace mbconform
