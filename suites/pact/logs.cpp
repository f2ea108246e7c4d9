#include "suites/pact/topics.hpp"

namespace mbconform::pact {

void add_log_cases(Suite&) {}

}  // namespace mbconform::pact
