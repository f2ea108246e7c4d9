#include "suites/pact/topics.hpp"

namespace mbconform::pact {

void add_protocol_cases(Suite&) {}

}  // namespace mbconform::pact
