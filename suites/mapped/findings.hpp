#pragma once

#include <functional>

#include "harness/runner/outcome.hpp"

namespace mbconform::mapped {

/// Lets a case that goes through many rows name all that are wrong, and not only the first.
class Findings {
 public:
  /// Keeps a failure of the case's own requirement, under the name that `subject` gives. Any other outcome
  /// ends the case at once, and so does a tenth failure.
  void check(const std::function<std::string()>& subject, const std::function<void()>& step);
  /// Fails with the first failure's evidence, if there was one.
  void conclude() const;

 private:
  std::vector<std::string> messages_;
  Evidence first_evidence_;
};

}  // namespace mbconform::mapped
