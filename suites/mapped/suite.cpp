#include "suites/mapped/suite.hpp"

namespace mbconform::mapped {

std::vector<Case> cases_for(const Profile& /*profile*/) {
  return {};
}
void undo(Device& /*device*/, const UndoStep& /*step*/) {}
std::vector<UntestableRule> untestable_rules() {
  return {};
}

}  // namespace mbconform::mapped
