#pragma once

#include "suites/pact/module_state.hpp"

// Which values of a parameter the manual promises to be taken or refused. Many limits depend on the unit.

namespace mbconform::pact {

struct Limits {
  /// Each must be taken.
  std::vector<double> at_bounds;
  /// Each must be refused.
  std::vector<double> past_bounds;
  /// A value next to the present one, which must be taken.
  std::optional<double> neighbour;
  /// Where the manual gives no range: the values on both sides, of which either may be refused.
  std::vector<double> guesses;
};

/// Whether the manual bounds the parameter on a device with these tags.
bool has_bounds(const Tags& tags, const Module& module, const Command& command, const Field& parameter);
/// Whether its registers can also hold a value beyond the bounds.
bool has_illegal_values(const Tags& tags, const Module& module, const Command& command,
                        const Field& parameter);
/// Whether it is a setting that the device stores, and the bounds can be tried on it.
bool has_settable_bounds(const Tags& tags, const Module& module, const Command& command,
                         const Field& parameter);
/// Whether, as the device is set up now, the parameter cannot be changed.
bool is_held_by_other_settings(ModuleState& now, const Command& command, const Field& parameter);
Limits limits_of(ModuleState& now, const Call& call, const Field& parameter);
bool is_legal(const Field& parameter, double amount);
/// Sets a parameter, and another one too if the two would not go together.
Call with(Call call, const Field& parameter, double amount);

}  // namespace mbconform::pact
