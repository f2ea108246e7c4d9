#include "suites/dcr150/suite.hpp"

namespace mbconform::dcr150 {

std::vector<Case> cases_for(const Profile& /*profile*/) {
  return {};
}
void undo(Device& /*device*/, const UndoStep& /*step*/) {}
std::vector<UntestableRule> untestable_rules() {
  return {};
}

}  // namespace mbconform::dcr150
