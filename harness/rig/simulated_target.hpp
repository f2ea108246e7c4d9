#pragma once

#include "harness/link/virtual_line.hpp"
#include "harness/rig/target.hpp"

// The built-in simulator: the devices of a bus on a virtual line, with a virtual clock of their own.

namespace mbconform {

struct SimulationOptions {
  LineSettings line;
  AdapterModel adapter;
  /// The first device also gets a TCP port and a line of the other speed class, so that every case has a
  /// link.
  bool every_link = false;
  /// There is one link, which says that it has this medium.
  std::optional<Medium> poses_as;
};

TargetKind simulated_kind();

std::shared_ptr<const Target> simulated_target(const SimulationOptions& options);

}  // namespace mbconform
