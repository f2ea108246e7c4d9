#pragma once

#include "harness/api/outcome.hpp"
#include "harness/api/profile.hpp"

// Collects what is wrong with many registers that are already read, so that one verdict lists their numbers.

namespace mbconform::kit {

class RegisterFindings {
 public:
  void add(const Register& row, const std::string& problem);
  /// Fails the case's own requirement if there are any. `what` follows their number: "out of range".
  void fail_if_any(const std::string& what) const;

 private:
  std::vector<std::string> numbers_;
  Evidence lines_;
};

}  // namespace mbconform::kit
