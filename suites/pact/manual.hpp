#pragma once

#include "harness/runner/device.hpp"

namespace mbconform::pact {

/// A promise of the manual. `section` is its heading, in English.
Requirement manual_rule(std::string_view section, std::string id, std::string text,
                        Level level = Level::must);

/// Documented registers, in one request. A refusal fails the case, or skips it if the profile says that the
/// firmware may lack registers.
Values read_registers(Device& device, Span span);
std::uint16_t read_register(Device& device, RegisterNumber number);

}  // namespace mbconform::pact
