#pragma once

#include "suites/schneider/manual.hpp"

// Citing the PacT manual's rules, and reading the registers that it documents.

namespace mbconform::pact {

using namespace schneider;
using schneider::describe;

/// A promise of the manual. `section` is its heading, in English.
Requirement manual_rule(std::string_view section, std::string id, std::string text,
                        Level level = Level::must);

Requirement register_exists();
inline constexpr Manual manual{register_exists};

inline Values read_registers(Device& device, Span span) {
  return manual.read(device, span);
}
inline std::uint16_t read_register(Device& device, RegisterNumber number) {
  return manual.read(device, number);
}

}  // namespace mbconform::pact
