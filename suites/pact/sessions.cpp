#include "suites/pact/edit_session.hpp"
#include "suites/pact/topics.hpp"

namespace mbconform::pact {

void add_session_cases(Suite&) {}

bool undo_session_step(Device& device, const UndoStep& step) {
  return undo_edit_step(device, step);
}

}  // namespace mbconform::pact
