#pragma once

#include <optional>

#include "harness/profile/effects.hpp"

// What each rig action that mbconform knows does to the device. docs/rigs.md has the same table.

namespace mbconform {

inline constexpr std::string_view power_cycle_action = "power-cycle";

struct ActionEffects {
  Effect effects = Effect::read;
  /// How much of the rig's budget of breaker operations it takes.
  unsigned operations = 0;
};

/// Nothing for an action of the user's own.
std::optional<ActionEffects> known_action(std::string_view name);

}  // namespace mbconform
