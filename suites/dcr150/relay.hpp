#pragma once

#include <fmt/core.h>

#include "harness/api/device.hpp"
#include "harness/api/expect.hpp"
#include "harness/api/modbus.hpp"
#include "harness/api/suite.hpp"
#include "suites/mapped/setting_storage.hpp"

// What the four models have in common, and the topics of their suite.

namespace mbconform::dcr150 {

inline constexpr std::string_view manual_title = "DCR150 Modbus protocol 1.3";
inline constexpr unsigned group_count = 8;
/// The raw value of a 32-bit item is the physical one times this.
inline constexpr double scale = 1000;
inline constexpr Effect changes_settings = Effect::write | Effect::operate;

inline constexpr Span active_group_register{Table::holding, WireAddress{0x0200}, 1};
inline constexpr Span clock_registers{Table::holding, WireAddress{0x0100}, 6};

/// The signal "alarm" follows it.
inline constexpr Span protection_operated{Table::discrete, WireAddress{0x20}, 1};

/// The position signals: first that of the main switch, which on model B is a disconnector too.
Span position_signals(const Profile& profile);

/// A rule of chapters 1 to 3, which hold for every model.
Requirement general_rule(std::string_view section, std::string id, std::string text,
                         Level level = Level::must);
/// Chapters 4 to 7, one for each model, number their sections alike.
std::string in_each_model(unsigned section);
/// A rule of a model's own chapter.
Requirement model_rule(unsigned section, std::string id, std::string text, Level level = Level::must);

/// The profile's block that starts there. Skips the case if there is none.
Span block_from(const Profile& profile, Table table, unsigned first);
/// Groups count from 0, as the register of the active one does.
Span settings_of(const Profile& profile, unsigned group);
Span control_bits_of(const Profile& profile, unsigned group);
bool is_control_word(const Register& row);
/// The settings are floats inside (4.10), and the control words have more bits than there are control bits.
mapped::SettingStorage setting_storage();
/// Null if the model has no row of that name.
const Register* row_named(const Profile& profile, std::string_view name);
/// A setting of one group, by its name without the group.
const Register* setting_named(const Profile& profile, unsigned group, std::string_view name);
/// The physical value of a row.
double read_amount(Device& device, const Register& row);

unsigned active_group(Device& device);
/// A group that is not in force, and nor is the one after it.
unsigned idle_group(Device& device);

/// The manual does not say which exception code a refusal gets, so any of 01 to 04 is taken, and noted.
void expect_refused(Device& device, const Exchange& exchange, std::string_view what);

/// False unless both reports have a date.
bool is_earlier_report(const Values& report, const Values& other);

void add_identity_cases(Suite& suite);
void add_measurement_cases(Suite& suite);
void add_limit_cases(Suite& suite);
void add_clock_cases(Suite& suite);
void add_setting_cases(Suite& suite);
void add_report_cases(Suite& suite);
void add_remote_control_cases(Suite& suite);

// These return false if the step is another topic's.
bool undo_clock_step(Device& device, const UndoStep& step);
bool undo_position_step(Device& device, const UndoStep& step);
bool undo_mode_step(Device& device, const UndoStep& step);
bool undo_energy_step(Device& device, const UndoStep& step);

}  // namespace mbconform::dcr150
