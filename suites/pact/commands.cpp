#include "suites/pact/topics.hpp"

namespace mbconform::pact {

void add_command_cases(Suite&) {}
bool undo_command_step(Device&, const UndoStep&) {
  return false;
}

}  // namespace mbconform::pact
