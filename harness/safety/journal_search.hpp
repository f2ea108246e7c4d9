#pragma once

#include <filesystem>

#include "harness/link/open_bus.hpp"

// Finds the journals that earlier runs have left, also those of another unit address or another name of a
// port.

namespace mbconform {

struct FoundJournal {
  std::filesystem::path file;
  UnitId unit{};
  /// The port as that run named it. Empty if the journal does not say.
  std::string target;

  /// "FILE (unit 17 on tcp 127.0.0.1:502)"
  std::string describe() const;
};

/// All of this account's, in the order of their names.
std::vector<FoundJournal> find_journals();
/// Those of the bus's port that are not the usual journal of one of these units.
std::vector<FoundJournal> other_journals_of(const OpenBus& bus, const std::vector<UnitId>& units);

}  // namespace mbconform
