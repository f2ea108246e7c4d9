#include "suites/pact/rows.hpp"

#include <algorithm>

namespace mbconform::pact {

const Module* module_of_kind(const Profile& profile, std::string_view kind) {
  const auto found =
      std::ranges::find_if(profile.modules, [&](const auto& module) { return module->kind == kind; });
  return found == profile.modules.end() ? nullptr : found->get();
}

bool is_doubtful(const Module& module, const Register& row) {
  const unsigned number = RegisterNumber{row.span.first}.value - module.offset;
  // Printed one lower than the same items of the IFM, whose place this module takes.
  if (module.kind == "bscm-sl") return number >= 10241 && number <= 11930;
  // Listed for IO 2, and also said to be IO 1's alone.
  if (module.kind == "io") return module.offset > 0 && number >= 15360;
  // The printed addresses are those of other registers.
  return module.kind == "micrologic-x" && number >= 21301 && number <= 21308;
}

}  // namespace mbconform::pact
