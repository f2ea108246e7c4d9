#pragma once

#include "suites/micrologic_com/commander.hpp"

// The suite's topics, and the undo steps that their cases journal.

namespace mbconform::micrologic_com {

void add_data_cases(Suite& suite);
void add_clock_cases(Suite& suite);
void add_file_cases(Suite& suite);
void add_interface_cases(Suite& suite);
void add_clearing_cases(Suite& suite);
void add_energy_cases(Suite& suite);
void add_command_cases(Suite& suite);
void add_switching_cases(Suite& suite);
void add_chassis_cases(Suite& suite);
void add_flag_cases(Suite& suite);
void add_power_cases(Suite& suite);
void add_configuration_cases(Suite& suite);

// Clean-up moves nothing, so these two steps only say what is not where it was found.
inline constexpr std::string_view position_step = "the breaker's position (only checked)";
inline constexpr std::string_view chassis_step = "the position in the chassis (only checked)";
void check_position(Device& device, const UndoStep& step);
void check_chassis(Device& device, const UndoStep& step);

void undo_clock(Device& device, const UndoStep& step);
void undo_coils(Device& device, const UndoStep& step);
void undo_configuration(Device& device, const UndoStep& step);
void undo_coil_counters(Device& device, const UndoStep& step);
void undo_status_counters(Device& device, const UndoStep& step);
void undo_energy(Device& device, const UndoStep& step);
void undo_file_switch(Device& device, const UndoStep& step);
void undo_relay(Device& device, const UndoStep& step);

}  // namespace mbconform::micrologic_com
