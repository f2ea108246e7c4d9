#pragma once

#include <functional>

#include "harness/api/outcome.hpp"

// Lets a case that makes many checks report all that fail, and not only the first.

namespace mbconform::kit {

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

}  // namespace mbconform::kit
