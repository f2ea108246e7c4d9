#pragma once

#include "suites/mb3/dates.hpp"

// Setting and reading the clock, which takes only broadcasts and shows only in the time stamps of events.

namespace mbconform::mb3 {

struct ShownDate {
  Date date;
  Window taken;

  ClockReading reading() const { return {date.time, taken}; }
  /// What the clock shows at `moment`, give or take the width of `taken` and the stamp's second.
  Date at(Instant moment) const { return date.after(moment - taken.earliest - taken.width() / 2); }
};

/// The manual gives no accuracy, and stamps are in whole seconds.
inline constexpr Duration clock_tolerance = 2s;

/// Changes a setting, to read its event's stamp. It is inconclusive unless that works.
ShownDate read_clock(Device& device);
/// Journals the clock, which is afterwards set to what it would then show. Skips the case if a timer is
/// armed, which a jump of the clock could fire.
ShownDate keep_clock(Device& device);

/// A frame that writes the clock's registers from `offset` on, to all devices.
Bytes clock_broadcast(Device& device, const Values& words, unsigned offset = 0);
/// Sends it, and waits until the breaker listens again. A reply fails the case.
void broadcast(Device& device, const Bytes& frame);
ShownDate set_clock(Device& device, const Date& date);

inline constexpr Span clock_registers{Table::holding, WireAddress{1700}, 4};

}  // namespace mbconform::mb3
