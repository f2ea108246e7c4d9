#pragma once

#include "app/planning.hpp"

// `mbconform run --dry-run`: which cases would run, and how long they would take.

namespace mbconform::app {

struct DryRun {
  struct Entry {
    std::string id;
    std::vector<std::string> effects;
    /// Nothing if it would be skipped.
    std::optional<Duration> time;
    std::string skip_reason;
  };

  struct Device {
    std::string name;
    std::string profile;
    UnitId unit{};
    std::string target;
    Effect allowed{};
    std::vector<Entry> cases;
    std::optional<MostWritten> most_written;
    /// Of its cases.
    Duration time{};
  };

  std::vector<Device> devices;
  /// Of the bus that takes longest.
  Duration time{};
};

/// Opens nothing: the times come from running the plan against a faultless simulated device on a link of the
/// same kind.
DryRun dry_run(const Catalogue& catalogue, const Rig& rig, const std::vector<BusPlan>& buses,
               const RunSettings& settings, const StopToken& stop);

}  // namespace mbconform::app
