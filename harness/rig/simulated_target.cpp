#include "harness/rig/simulated_target.hpp"

#include <algorithm>
#include <deque>

#include "harness/link/virtual_network.hpp"
#include "harness/rig/rig.hpp"
#include "harness/sim/bench/bench_conditions.hpp"
#include "harness/sim/simulated_device.hpp"

namespace mbconform {
namespace {

/// A simulated link that says that it has another medium, so that the same cases are skipped on it.
class PosingTransport final : public Transport {
 public:
  PosingTransport(std::unique_ptr<Transport> simulated, Medium medium)
      : simulated_(std::move(simulated)), traits_(simulated_->traits()) {
    traits_.medium = medium;
  }

  const LinkTraits& traits() const override { return traits_; }
  std::string describe() const override { return simulated_->describe(); }
  std::unique_ptr<Link> open() override { return simulated_->open(); }

 private:
  std::unique_ptr<Transport> simulated_;
  LinkTraits traits_;
};

bool shows_on_tcp_only(const DeviceSpec& device) {
  if (sim::is_tcp_fault(device.fault)) return true;
  const sim::BenchConditions conditions = sim::BenchConditions::parse(device.conditions);
  return conditions.needs_tcp() && !conditions.needs_serial() && !device.fault.starts_with("rtu-");
}

class Simulation {
 public:
  /// Throws InputError for an unknown fault, reading or condition.
  Simulation(const SimulationOptions& simulation, const BusSpec& bus, const OpenOptions& options)
      : options_(simulation), seed_(options.seed), tcp_first_(shows_on_tcp_only(bus.devices.front())) {
    for (const DeviceSpec& device : bus.devices) {
      devices_
          .emplace_back(profiles_.emplace_back(device.profile), device.unit, device.fault,
                        options.simulator_of(device.profile), device.readings, device.conditions, seed_)
          .install_on(options_.line, true);
    }
  }

  const std::shared_ptr<VirtualClock>& clock() const { return clock_; }

  std::vector<std::unique_ptr<Transport>> make_transports() {
    std::vector<std::unique_ptr<Transport>> transports;
    if (const std::optional<Medium> medium = options_.poses_as) {
      transports.push_back(std::make_unique<PosingTransport>(
          medium == Medium::network ? make_network() : make_line(options_.line), *medium));
      return transports;
    }
    transports.push_back(make_line(options_.line));
    if (!options_.every_link) return transports;
    LineSettings other_class = options_.line;
    other_class.baud = options_.line.has_fixed_timers() ? 19200 : 38400;
    transports.push_back(make_line(other_class));
    transports.push_back(make_network());
    if (tcp_first_) std::rotate(transports.begin(), transports.end() - 1, transports.end());
    return transports;
  }

  void add_actions(PreparedBus& bus) {
    for (sim::SimulatedDevice& device : devices_) {
      auto& actions = bus.actions.emplace_back();
      for (const std::string& name : device.rig_actions())
        actions[name] = [this, &device, name] { device.perform(name, clock_->now()); };
    }
  }

 private:
  std::unique_ptr<Transport> make_line(const LineSettings& line) {
    auto transport = std::make_unique<VirtualLine>(*clock_, line, options_.adapter, seed_);
    for (std::size_t index = 0; index < devices_.size(); ++index)
      transport->attach(devices_[index].add_serial_port(sim::conforming_timing(profiles_[index], line)));
    return transport;
  }

  std::unique_ptr<Transport> make_network() {
    return std::make_unique<VirtualNetwork>(*clock_, devices_.front().add_tcp_port());
  }

  SimulationOptions options_;
  std::uint64_t seed_;
  /// The cases that take any link take the first, which must be the one with the fault or condition.
  bool tcp_first_;
  std::shared_ptr<VirtualClock> clock_ = std::make_shared<VirtualClock>();
  std::deque<Profile> profiles_;
  std::deque<sim::SimulatedDevice> devices_;
};

class SimulatedTarget final : public Target {
 public:
  explicit SimulatedTarget(const SimulationOptions& options) : options_(options) {}

  std::string describe() const override { return "the simulator"; }
  LineSettings line() const override { return options_.line; }
  bool is_simulated() const override { return true; }
  std::shared_ptr<const Target> simulation() const override { return simulated_target(options_); }

  PreparedBus prepare(const BusSpec& bus, const OpenOptions& options) const override {
    const auto simulation = std::make_shared<Simulation>(options_, bus, options);
    PreparedBus prepared{[simulation] {
      return OpenBus{simulation, simulation->clock(), simulation->make_transports()};
    }};
    simulation->add_actions(prepared);
    return prepared;
  }

 private:
  SimulationOptions options_;
};

std::shared_ptr<const Target> make_simulated(const TargetSettings& given, const LineSettings& line) {
  // A bus of a rig file stands for a real line, and --sim for a device with every port.
  SimulationOptions options{.line = given.line_over(line), .every_link = !given.rig_folder()};
  if (given.has("adapter"))
    given.read("adapter", [&](const std::string& text) { options.adapter = AdapterModel::parse(text); });
  return simulated_target(options);
}

}  // namespace

TargetKind simulated_kind() {
  return {
      .element = "simulated",
      .selector = {"", "--sim", "", "The built-in simulator, in virtual time; every effect is allowed"},
      .settings = {{"adapter", "--sim-adapter", "LIST",
                    "The simulated adapter: ideal, usb-1ms, usb-16ms, batch-32, echo, stray-zero, stalls"},
                   baud_setting(),
                   format_setting()},
      .make = make_simulated,
      .is_simulated = true};
}

std::shared_ptr<const Target> simulated_target(const SimulationOptions& options) {
  return std::make_shared<SimulatedTarget>(options);
}

}  // namespace mbconform
