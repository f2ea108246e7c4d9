#include "harness/sim/simulated_device.hpp"

#include <fmt/core.h>

#include <list>

#include "harness/input/input_error.hpp"
#include "harness/input/text.hpp"
#include "harness/sim/rtu/rtu_port.hpp"
#include "harness/sim/tcp/tcp_port.hpp"

namespace mbconform::sim {
namespace {

constexpr std::string_view power_cycle = "power-cycle";

struct PanelAction {
  std::string_view name;
  bool FrontPanel::*control;
  bool position;
};

constexpr PanelAction panel_actions[] = {
    {"padlock", &FrontPanel::padlocked, true},     {"unlock", &FrontPanel::padlocked, false},
    {"local-mode", &FrontPanel::local_mode, true}, {"remote-mode", &FrontPanel::local_mode, false},
    {"trip", &FrontPanel::tripped, true},          {"reset", &FrontPanel::tripped, false},
};

}  // namespace

struct SimulatedDevice::Parts {
  Parts(Profile claims, UnitId address, std::string_view fault_name)
      : profile(std::move(claims)), unit(address), fault(profile, fault_name), server(profile, fault) {}

  Profile profile;
  UnitId unit;
  ActiveFault fault;
  Server server;
  std::list<RtuPort> serial_ports;
  std::list<TcpPort> tcp_ports;
};

SimulatedDevice::SimulatedDevice(const Profile& profile, UnitId unit, std::string_view fault)
    : parts_(std::make_unique<Parts>(profile, unit, fault)) {}

SimulatedDevice::~SimulatedDevice() = default;

SerialStation& SimulatedDevice::add_serial_port(const StationTiming& timing) {
  return parts_->serial_ports.emplace_back(parts_->server, parts_->profile, parts_->unit, timing,
                                           parts_->fault);
}

TcpService& SimulatedDevice::add_tcp_port() {
  return parts_->tcp_ports.emplace_back(parts_->server, parts_->profile, parts_->unit, parts_->fault);
}

std::vector<std::string> SimulatedDevice::rig_actions() {
  std::vector<std::string> names{std::string{power_cycle}};
  for (const PanelAction& action : panel_actions) names.emplace_back(action.name);
  return names;
}

void SimulatedDevice::perform(std::string_view action, Instant now) {
  if (action == power_cycle) {
    parts_->server.power_cycle(now);
    for (RtuPort& port : parts_->serial_ports) port.power_cycle();
    for (TcpPort& port : parts_->tcp_ports) port.power_cycle(now);
    return;
  }
  for (const PanelAction& known : panel_actions) {
    if (known.name != action) continue;
    parts_->server.panel().*known.control = known.position;
    return;
  }
  throw InputError(
      fmt::format("the simulator has no action '{}'; {}", action, suggest(action, rig_actions())));
}

}  // namespace mbconform::sim
