#pragma once

#include "suites/micrologic_com/commander.hpp"

// Moving the breaker, and leaving it safe.

namespace mbconform::micrologic_com {

enum class Position : std::uint8_t { open, closed };

/// How long a mechanism gets to move.
inline constexpr Duration longest_movement = 3s;
/// In the masks of commands 58771 and 58772, and in register 669: MX opens, and XF closes.
inline constexpr std::uint16_t opening_coil = 0x000A;
inline constexpr std::uint16_t closing_coil = 0x000C;
inline constexpr std::uint16_t both_coils = opening_coil | closing_coil;

inline Position opposite(Position position) {
  return position == Position::open ? Position::closed : Position::open;
}
inline std::uint16_t coil_for(Position target) {
  return target == Position::open ? opening_coil : closing_coil;
}
inline std::string order_for(Position target) {
  return target == Position::open ? "open" : "close";
}

Position position_of(Device& device);
bool is_tripped(Device& device);
bool reaches(Device& device, Position target);
bool is_enabled(Device& device, std::uint16_t coil);
/// Journals the authorisation, and leaves just these coils enabled.
void enable_only(Commander& commander, std::uint16_t coils);
/// Moves the breaker there unless it is there. The case is inconclusive if that fails.
void move_to(Commander& commander, Position target);
/// Leaves the breaker where an order for `target` would move it, with its spring charged.
void get_ready_for(Commander& commander, Position target);
/// Skips the case on a breaker that is tripped or in manual mode. Afterwards, a breaker that was found open
/// is opened again, which takes one operation; one that was found closed is never closed again.
void with_breaker(Commander& commander, const std::function<void()>& body);
/// Closes the breaker, has the rig trip it, runs `while_tripped` and has the rig reset it: two operations.
void trip_and_reset(Commander& commander, const std::function<void()>& while_tripped = {});

}  // namespace mbconform::micrologic_com
