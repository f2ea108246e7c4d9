#pragma once

#include "app/catalogue.hpp"
#include "reports/bundle.hpp"

// Checks a bundle's results against its recording.

namespace mbconform::app {

struct ReplayReport {
  /// How many verdicts follow from the recording.
  std::size_t confirmed = 0;
  /// What the bundle says and its recording does not support, a line for each.
  std::vector<std::string> contradictions;
  /// The cases that this version cannot replay, each with the reason.
  std::vector<std::string> not_replayed;
  /// The versions other than this one that made the bundle.
  std::set<std::string> other_versions;
};

/// Runs the cases again on the recorded bytes and times, and holds the bundle's files against each other. It
/// opens no port, runs no rig action, and touches no journal. Throws InputError if results.json is
/// unreadable.
ReplayReport replay(const Catalogue& catalogue, const BundleReader& bundle, const StopToken& stop);

}  // namespace mbconform::app
