#include "suites/pact/topics.hpp"

namespace mbconform::pact {

void add_breaker_cases(Suite&) {}
bool undo_breaker_step(Device&, const UndoStep&) {
  return false;
}

}  // namespace mbconform::pact
