#include "suites/pact/topics.hpp"

namespace mbconform::pact {

void add_clock_cases(Suite&) {}
bool undo_clock_step(Device&, const UndoStep&) {
  return false;
}

}  // namespace mbconform::pact
