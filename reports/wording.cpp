#include "reports/wording.hpp"

#include <fmt/core.h>

#include "harness/input/text.hpp"

namespace mbconform {

std::string counted(std::size_t count, std::string_view one, std::string_view several) {
  return fmt::format("{} {}", count, count == 1 ? one : several);
}

std::string format_interval(std::chrono::nanoseconds low, std::chrono::nanoseconds high) {
  const std::string from = format_duration(low);
  const std::string to = format_duration(high);
  return from == to ? from : from + " to " + to;
}

}  // namespace mbconform
