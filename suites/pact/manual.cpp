#include "suites/pact/manual.hpp"

#include <fmt/core.h>

namespace mbconform::pact {

Requirement manual_rule(std::string_view section, std::string id, std::string text, Level level) {
  return {"pact-" + std::move(id), fmt::format("DOCA0384ZH-01, {}", section), level, std::move(text)};
}

Requirement register_exists() {
  return manual_rule("Modbus exception codes: illegal data address", "register-exists",
                     "Current firmware has every documented register");
}

}  // namespace mbconform::pact
