#pragma once

#include <fmt/core.h>

#include "harness/api/device.hpp"
#include "harness/api/expect.hpp"
#include "harness/api/modbus.hpp"
#include "harness/api/suite.hpp"
#include "suites/mapped/triggers.hpp"

// The manual's rules and addresses, and the suite's topics.

namespace mbconform::mb3 {

inline constexpr std::string_view manual_title = "MB3 Modbus protocol V1.0";

inline Requirement manual_rule(std::string_view section, const std::string& id, std::string text,
                               Level level = Level::must) {
  return {"mb3-" + id, fmt::format("{}, {}", manual_title, section), level, std::move(text)};
}

constexpr Span registers(unsigned first, unsigned count = 1) {
  return {Table::holding, WireAddress{first}, count};
}

inline std::uint16_t read_register(Device& device, unsigned address) {
  return mapped::read_word(device, WireAddress{address});
}

inline Bytes write_register(unsigned address, std::uint16_t value) {
  return request::write_single(Table::holding, WireAddress{address}, value);
}

inline Bytes write_registers(Span span, const Values& values) {
  return request::write(Function::write_registers, span, values);
}

/// Every write is an event, which pushes the oldest out of the log.
inline constexpr Effect any_change = Effect::write | Effect::erase | Effect::operate;

/// The delay before reclosing after an undervoltage. It protects nothing, so cases write it where any
/// setting would do.
inline constexpr unsigned spare_setting = 1015;
constexpr std::uint16_t other_spare_value(std::uint16_t present) {
  return present == 30 ? 31 : 30;
}

/// The rated current, as a code, among the settings.
inline constexpr unsigned rated_current = 1086;

void add_identity_cases(Suite& suite);
void add_measurement_cases(Suite& suite);
void add_event_cases(Suite& suite);
void add_exception_cases(Suite& suite);
void add_open_range_cases(Suite& suite);
void add_line_cases(Suite& suite);
void add_clock_cases(Suite& suite);
void add_timing_cases(Suite& suite);
void add_timer_cases(Suite& suite);
void add_order_cases(Suite& suite);

/// Whether the manual leaves the row's range open, so that add_open_range_cases judges it.
bool has_open_range(const Register& row);

// Each returns whether the step was its own.
bool undo_line_step(Device& device, const UndoStep& step);
bool undo_clock_step(Device& device, const UndoStep& step);
bool undo_timer_step(Device& device, const UndoStep& step);
bool undo_position_step(Device& device, const UndoStep& step);
bool undo_lock_step(Device& device, const UndoStep& step);

}  // namespace mbconform::mb3
