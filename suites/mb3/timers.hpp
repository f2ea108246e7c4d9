#pragma once

#include "harness/api/state_source.hpp"
#include "suites/mb3/dates.hpp"

// The ten timers. No case ever writes one that is set to close.

namespace mbconform::mb3 {

inline constexpr unsigned timer_count = 10;
inline constexpr unsigned timer_size = 8;
inline constexpr Span timer_registers{Table::holding, WireAddress{1500}, timer_count* timer_size};

constexpr Span timer_span(unsigned index) {
  return timer_registers.part(index * timer_size, timer_size);
}

/// A timer that opens the breaker: once, or on the weekdays whose bits are set.
Values opening_timer(bool armed, std::uint16_t weekdays, const Values& date);
bool is_armed(const Values& timer);
std::vector<Values> read_timers(Device& device);

/// Journals a timer that is not armed. The clean-up writes it back, which disarms it.
void keep_timer(Device& device, unsigned index, const Values& old);
/// Journals the last timer that is not armed, and returns its index. Skips the case if all are.
unsigned borrow_timer(Device& device);
/// For the state watch.
std::vector<StateValue> timer_states(Device& device);

}  // namespace mbconform::mb3
