#pragma once

#include "harness/rig/rig.hpp"
#include "harness/runner/plan.hpp"
#include "harness/sim/simulated_device.hpp"

namespace mbconform::cli {

/// The devices of a simulated bus, on a virtual clock of their own.
class Simulation {
 public:
  /// The bus must have a SimulatedTarget. Throws InputError for an unknown fault or reading.
  Simulation(const BusSpec& bus, std::uint64_t seed);

  const std::shared_ptr<VirtualClock>& clock() const { return clock_; }
  /// The line with all devices on it, then the first device's further links if the target asks for them.
  std::vector<std::unique_ptr<Transport>> make_transports();
  /// Every rig action, for the bus's device at `index`.
  std::map<std::string, RigAction> actions(std::size_t index);

 private:
  std::unique_ptr<Transport> make_line(const LineSettings& line);

  SimulatedTarget target_;
  std::uint64_t seed_;
  /// The cases that take any link take the first, which must be the one with the fault.
  bool tcp_first_;
  std::vector<Profile> profiles_;
  std::shared_ptr<VirtualClock> clock_ = std::make_shared<VirtualClock>();
  std::vector<std::unique_ptr<sim::SimulatedDevice>> devices_;
};

OpenBus open_simulation(const std::shared_ptr<Simulation>& simulation);

}  // namespace mbconform::cli
