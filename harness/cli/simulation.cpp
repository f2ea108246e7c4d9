#include "harness/cli/simulation.hpp"

#include <algorithm>

#include "fixtures/devices/families.hpp"
#include "harness/link/virtual_network.hpp"

namespace mbconform::cli {

Simulation::Simulation(const BusSpec& bus, std::uint64_t seed)
    : target_(std::get<SimulatedTarget>(bus.target)),
      seed_(seed),
      tcp_first_(sim::is_tcp_fault(bus.devices.front().fault)) {
  profiles_.reserve(bus.devices.size());
  for (const DeviceSpec& device : bus.devices) {
    devices_.push_back(std::make_unique<sim::SimulatedDevice>(
        profiles_.emplace_back(device.profile), device.unit, device.fault, sim::family_of(device.profile),
        device.readings));
    devices_.back()->install_on(target_.line, true);
  }
}

std::unique_ptr<Transport> Simulation::make_line(const LineSettings& line) {
  auto transport = std::make_unique<VirtualLine>(*clock_, line, target_.adapter, seed_);
  for (std::size_t index = 0; index < devices_.size(); ++index) {
    transport->attach(devices_[index]->add_serial_port(sim::conforming_timing(profiles_[index], line)));
  }
  return transport;
}

std::vector<std::unique_ptr<Transport>> Simulation::make_transports() {
  std::vector<std::unique_ptr<Transport>> transports;
  transports.push_back(make_line(target_.line));
  if (!target_.every_link) return transports;
  LineSettings other_class = target_.line;
  other_class.baud = target_.line.has_fixed_timers() ? 19200 : 38400;
  transports.push_back(make_line(other_class));
  transports.push_back(std::make_unique<VirtualNetwork>(*clock_, devices_.front()->add_tcp_port()));
  if (tcp_first_) std::rotate(transports.begin(), transports.end() - 1, transports.end());
  return transports;
}

std::map<std::string, RigAction> Simulation::actions(std::size_t index) {
  std::map<std::string, RigAction> all;
  for (const std::string& name : devices_[index]->rig_actions()) {
    all[name] = [this, index, name] { devices_[index]->perform(name, clock_->now()); };
  }
  return all;
}

OpenBus open_simulation(const std::shared_ptr<Simulation>& simulation) {
  return {simulation, simulation->clock(), simulation->make_transports()};
}

}  // namespace mbconform::cli
