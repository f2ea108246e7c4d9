#include "suites/kit/register_findings.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "harness/api/text.hpp"

namespace mbconform::kit {

void RegisterFindings::add(const Register& row, const std::string& problem) {
  numbers_.push_back(std::to_string(RegisterNumber{row.span.first}.value));
  lines_.push_back(
      {"register", "", fmt::format("{}, {} ({}): {}", numbers_.back(), row.name, row.section, problem)});
}

void RegisterFindings::fail_if_any(const std::string& what) const {
  constexpr std::ptrdiff_t most_in_message = 12;
  if (numbers_.empty()) return;
  const std::ptrdiff_t shown = std::min(std::ssize(numbers_), most_in_message);
  fail(fmt::format("{} {} {}: {}{}", numbers_.size(), numbers_.size() == 1 ? "register" : "registers", what,
                   join({numbers_.begin(), numbers_.begin() + shown}),
                   shown < std::ssize(numbers_) ? " and more" : ""),
       lines_);
}

}  // namespace mbconform::kit
