#include "suites/micrologic_com/suite.hpp"

namespace mbconform::micrologic_com {

std::vector<Case> cases_for(const Profile& /*profile*/) {
  return {};
}
void undo(Device& /*device*/, const UndoStep& /*step*/) {}
std::vector<UntestableRule> untestable_rules() {
  return {};
}

}  // namespace mbconform::micrologic_com
