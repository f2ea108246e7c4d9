#include "suites/mb3/suite.hpp"

namespace mbconform::mb3 {

std::vector<Case> cases_for(const Profile& /*profile*/) {
  return {};
}
void undo(Device& /*device*/, const UndoStep& /*step*/) {}
std::vector<UntestableRule> untestable_rules() {
  return {};
}

}  // namespace mbconform::mb3
