#include "suites/pact/suite.hpp"

namespace mbconform::pact {

std::vector<UntestableRule> untestable_rules() {
  return {};
}

}  // namespace mbconform::pact
