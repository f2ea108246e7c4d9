#pragma once

#include <fmt/core.h>

#include "harness/api/expect.hpp"
#include "harness/api/modbus.hpp"
#include "harness/api/suite.hpp"
#include "harness/api/text.hpp"
#include "suites/pact/command_interface.hpp"

// The suite's topics, and the undo steps that their cases journal.

namespace mbconform::pact {

void add_data_cases(Suite& suite);
void add_clock_cases(Suite& suite);
void add_protocol_cases(Suite& suite);
void add_command_cases(Suite& suite);
void add_breaker_cases(Suite& suite);
void add_session_cases(Suite& suite);
void add_log_cases(Suite& suite);

// Each returns false for a step that is not its own.
bool undo_clock_step(Device& device, const UndoStep& step);
bool undo_command_step(Device& device, const UndoStep& step);
bool undo_breaker_step(Device& device, const UndoStep& step);
bool undo_session_step(Device& device, const UndoStep& step);

}  // namespace mbconform::pact
