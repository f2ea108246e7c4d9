#include "suites/pact/topics.hpp"

namespace mbconform::pact {

void add_session_cases(Suite&) {}
bool undo_session_step(Device&, const UndoStep&) {
  return false;
}

}  // namespace mbconform::pact
