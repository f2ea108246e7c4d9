#pragma once

#include "suites/schneider/log_reader.hpp"

// What holds of a Micrologic's logs and files, whichever module gives access to them.

namespace mbconform::schneider {

inline constexpr std::uint16_t waveform_file = 5;
inline constexpr std::uint16_t min_max_file = 11;
inline constexpr std::uint16_t metering_maintenance_file = 12;
inline constexpr std::uint16_t protection_maintenance_file = 21;
inline constexpr std::uint16_t fault_waveform_file = 22;
inline constexpr std::uint16_t breaker_events_file = 30;

/// The entries and the unused records of a log that lies in registers.
void check_register_log(const LogReader& reader);
/// The registers that never change in a file's header and status.
void check_descriptor(const LogReader& reader);
/// Those, and every record.
void check_file(const LogReader& reader);
/// File 11 against the registers of minima and maxima.
void compare_min_max(const LogReader& reader);
/// Has the rig cycle the power, and waits until the device answers.
void await_power_cycle(Device& device);
/// The same, and inconclusive unless the breaker's communication module counts a power-up.
void cycle_power(Device& device, const Manual& manual);
/// Has the rig cycle the power, which must reset file 30.
void lose_power(const LogReader& reader);

}  // namespace mbconform::schneider
