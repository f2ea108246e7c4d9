#pragma once

#include "harness/api/device_clock.hpp"
#include "harness/result/undo_step.hpp"

// What a family tells the state watch about its devices, beyond the blocks that can be read and written.

namespace mbconform {

/// Settings are compared during the run, and put back. The others are compared at its end, and reported.
enum class StateKind : std::uint8_t { setting, contact, clock, alarm, log, counter };

struct StateValue {
  /// For the user, and unique within the device: "the instantaneous protection of group A, pickup".
  std::string name;
  /// For the user. It is compared as it is, except that of a clock.
  std::string value;
  /// The step with which the family's undo sets this value again, if there is one.
  std::optional<UndoStep> undo;
  std::optional<ClockReading> clock;
  /// Otherwise it may change, and is read only for UndoJournal::as_found.
  bool is_compared = true;
};

struct StateSource {
  /// For a message, if it cannot be read: "the protection settings".
  std::string name;
  StateKind kind = StateKind::setting;
  /// It changes nothing, and leaves out what the device does not have. It may end as a case does.
  std::function<std::vector<StateValue>(Device&)> read;
  /// It is read only if the user has allowed these.
  Effect effects = Effect::read;
  /// If it is of an optional module, it is read only where that is fitted.
  std::string module;
};

}  // namespace mbconform
