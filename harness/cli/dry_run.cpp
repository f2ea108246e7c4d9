#include "harness/cli/dry_run.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "harness/cli/simulation.hpp"
#include "harness/input/text.hpp"
#include "harness/link/terminal.hpp"
#include "harness/runner/run.hpp"

namespace mbconform::cli {
namespace {

/// A simulated link that calls itself by another medium, so that the same cases are skipped on it.
class StandIn final : public Transport {
 public:
  StandIn(std::unique_ptr<Transport> simulated, Medium medium)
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

BusPlan rehearsal_of(const Target& target, DevicePlan device) {
  SimulatedTarget simulated{.every_link = true};
  std::optional<Medium> medium;
  if (const auto* serial = std::get_if<SerialTarget>(&target)) {
    simulated.line = serial->options.line;
    medium = is_pty(serial->options.path) ? Medium::pty : Medium::wire;
  } else if (const auto* network = std::get_if<NetworkOptions>(&target)) {
    simulated.line = network->line;
    medium = network->protocol == NetworkProtocol::modbus_tcp ? Medium::network : Medium::tunnel;
  } else {
    simulated = std::get<SimulatedTarget>(target);
  }
  const auto simulation = std::make_shared<Simulation>(
      BusSpec{.target = simulated, .devices = {{.profile = device.profile, .unit = device.units.own}}}, 1);
  device.passwords = device.profile.factory_passwords;
  // No command of the rig may run.
  std::map<std::string, RigAction> harmless = simulation->actions(0);
  for (auto& [name, action] : device.actions) action = harmless.contains(name) ? harmless[name] : [] {};

  const auto open = [simulation, medium] {
    OpenBus bus = open_simulation(simulation);
    if (!medium) return bus;
    std::unique_ptr<Transport> only =
        std::move(medium == Medium::network ? bus.transports.back() : bus.transports.front());
    bus.transports.clear();
    bus.transports.push_back(std::make_unique<StandIn>(std::move(only), *medium));
    return bus;
  };
  return {"", open, {std::move(device)}};
}

const Target& target_of(const Rig& rig, const std::string& device) {
  return std::ranges::find_if(rig.buses,
                              [&](const BusSpec& bus) {
                                return std::ranges::count(bus.devices, device, &DeviceSpec::name) > 0;
                              })
      ->target;
}

}  // namespace

void print_dry_run(const Rig& rig, const std::vector<BusPlan>& buses, const RunSettings& settings) {
  Observer silent;
  std::size_t running = 0;
  std::size_t skipped = 0;
  Duration longest_bus{};
  for (const BusPlan& bus : buses) {
    Duration bus_time{};
    for (const DevicePlan& device : bus.devices) {
      fmt::print("{}: profile {}, unit {} on {}; allowed: {}\n", device.name, device.profile.id,
                 raw(device.units.own), bus.description, to_string(device.granted));
      const RunResult rehearsal = run_plan({rehearsal_of(target_of(rig, device.name), device)},
                                           {settings.timeout, settings.seed}, silent);
      for (const CaseResult& result : rehearsal.cases) {
        const bool runs = !result.attempts.empty();
        const Duration time = result.duration() * settings.repeat;
        ++(runs ? running : skipped);
        bus_time += time;
        fmt::print("  {:<58} {:<20} {}\n", result.id, join(result.effects, ","),
                   runs ? format_duration(time) : "skip: " + result.message);
      }
    }
    longest_bus = std::max(longest_bus, bus_time);
  }
  fmt::print(
      "\nDry run, nothing was sent: {} cases would run and {} be skipped. Expected duration: {} for a device "
      "that answers promptly.\n",
      running, skipped, format_duration(longest_bus));
}

}  // namespace mbconform::cli
