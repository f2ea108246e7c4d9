#include "suites/pact/topics.hpp"

namespace mbconform::pact {

void add_data_cases(Suite&) {}

}  // namespace mbconform::pact
