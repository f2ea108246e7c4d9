#pragma once

#include <functional>

#include "harness/link/transport.hpp"
#include "harness/profile/effects.hpp"
#include "harness/result/result.hpp"

// One test case: its id, its requirement, its code, and what it needs.

namespace mbconform {

class Device;

/// The kind of link that a case is about.
enum class Needs : std::uint8_t {
  any_link,
  rtu,
  /// RTU on a port or a pty, where a long gap that the host leaves is sure to reach the device.
  serial,
  /// A wire on which t1.5 and t3.5 follow from the baud rate.
  slow_wire,
  /// A wire above 19200 baud, where they are fixed.
  fast_wire,
  modbus_tcp,
};

/// Nothing if any will do.
std::optional<Framing> framing_for(Needs needs);
/// Whether the case is about another framing or baud rate. A pty cannot show what a wire would, but the rule
/// still applies to the device.
bool is_about_other_link(Needs needs, const LinkTraits& link);
/// Why a link does not meet a need; empty if it does.
std::string unmet(Needs needs, const LinkTraits& link);

/// What a case may change beside the items that it writes.
enum class SideEffects : std::uint8_t {
  none,
  /// Anything, until its clean-up has run.
  passing,
  /// Anything. It is put back, and does not fail the case.
  expected,
};

struct Case {
  /// "suite/topic/name": stable, and never positional.
  std::string id;
  Requirement requirement;
  std::function<void(Device&)> body;
  /// What would happen if the firmware obeyed every request, the wrong ones too.
  Effect effects = Effect::read;
  Needs needs = Needs::any_link;
  /// How often it may move the breaker.
  unsigned operations = 0;
  /// How often at most, if its need depends on the device's state. It gets what the budget leaves of that.
  unsigned operations_up_to = 0;
  /// The rig actions that it asks for.
  std::vector<std::string> actions;
  /// It counts or times traffic, so no other device may use the line while it waits.
  bool alone = false;
  /// It judges what the other cases have seen, so it runs after them.
  bool last = false;
  /// Why the profile rules it out; empty if it applies.
  std::string inapplicable;
  /// What that means for the grade.
  SkipCause inapplicable_as = SkipCause::not_applicable;
  SideEffects side_effects = SideEffects::none;
  /// Protected blocks are unlocked before it writes there.
  bool unlocks = true;
};

}  // namespace mbconform
