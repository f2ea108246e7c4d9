#pragma once

#include "harness/rig/rig.hpp"
#include "harness/runner/plan.hpp"

namespace mbconform {

struct Diagnosis {
  enum class Kind : std::uint8_t { ok, note, problem };

  Kind kind = Kind::ok;
  std::string subject;
  std::string text;
};

struct DoctorOptions {
  std::optional<Duration> timeout;
  /// Try other baud rates and formats if a device does not answer.
  bool scan = false;
  /// Opens the bus, perhaps with other line settings.
  std::function<OpenBus(const BusSpec&)> open;
  std::function<void(const Diagnosis&)> report;
};

/// Checks a bus and its devices with reads only. Returns whether a run could go ahead.
bool examine(const BusSpec& bus, const DoctorOptions& options);

/// Which of a device's time limits this link can decide, and how finely.
std::vector<Diagnosis> timing_abilities(const LinkTraits& link, const Profile& profile);

}  // namespace mbconform
