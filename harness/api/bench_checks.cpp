#include "harness/api/bench_checks.hpp"

#include <algorithm>

#include "harness/input/text.hpp"

namespace mbconform {

std::function<bool(const Case&)> cases_like(std::vector<std::string> globs, Effect effects) {
  return [globs = std::move(globs), effects](const Case& test) {
    return includes(test.effects, effects) &&
           std::ranges::any_of(globs, [&](const std::string& glob) { return matches_glob(glob, test.id); });
  };
}

}  // namespace mbconform
