#pragma once

#include <functional>

#include "suites/pact/log_reader.hpp"

// The ways in which a tester can make a device log something.

namespace mbconform::pact {

enum class Stimulus : std::uint8_t {
  min_max_reset,
  output_pulse,
  switching,
  alarm,
  earth_leakage_test,
  trip
};

struct Source {
  Stimulus stimulus{};
  /// For messages: "a trip".
  std::string name;
  Effect effects = Effect::erase;
  /// For each time; and once, for getting ready and for leaving the breaker safe.
  unsigned operations = 0;
  unsigned extra_operations = 0;
  std::vector<std::string> actions;
  /// How many entries to reckon with each time, until the device has shown it.
  unsigned usual_entries = 1;
  /// If entries appear, one of them has one of these codes. Empty where the manual lists none.
  std::vector<std::uint16_t> codes;
};

/// The gentlest first. Empty if nothing that a tester can do is known to reach the log.
std::vector<Source> sources_of(const Profile& profile, LogPlace place);

/// Applies the stimulus once, and says whether the manual promises an entry for it. Mostly it does not: the
/// link is inferred from the names of the events.
using Raise = std::function<bool()>;
/// Runs `body`, and afterwards leaves the breaker safe.
void with_source(Device& device, LogPlace place, const Source& source,
                 const std::function<void(const Raise&)>& body);

}  // namespace mbconform::pact
