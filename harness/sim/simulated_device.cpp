#include "harness/sim/simulated_device.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <list>

#include "harness/input/input_error.hpp"
#include "harness/input/text.hpp"
#include "harness/profile/behaviours.hpp"
#include "harness/sim/bench/device_conditions.hpp"
#include "harness/sim/bench/rough_port.hpp"
#include "harness/sim/bench/second_master.hpp"
#include "harness/sim/family.hpp"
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

/// Whether the fault is the family's own. Throws InputError if it is not a generic one either.
bool is_family_fault(std::string_view fault, const Profile& profile, const Family* family) {
  const std::string_view name = fault.substr(0, fault.find('@'));
  if (family == nullptr || fault.empty() || find_fault(name) != nullptr) return false;
  std::vector<std::string> names;
  for (FaultInfo& known : fault_catalogue(profile, family)) {
    if (known.name == fault) return true;
    if (known.name == name)
      throw InputError(
          fmt::format("fault '{}' cannot be limited to one function; leave out the @ and the number", name));
    names.push_back(std::move(known.name));
  }
  throw InputError(fmt::format("no fault '{}'; {}", name, suggest(name, names)));
}

void check_readings(const std::vector<std::string>& readings, const Profile& profile, const Family* family) {
  if (readings.empty()) return;
  if (family == nullptr)
    throw InputError(
        fmt::format("profile '{}' has no other readings to choose from; leave out --reading", profile.id));
  std::vector<std::string> names;
  std::ranges::transform(family->readings(profile), std::back_inserter(names), &ReadingInfo::name);
  for (const std::string& reading : readings) {
    if (std::ranges::find(names, reading) == names.end())
      throw InputError(fmt::format("no reading '{}'; {}", reading, suggest(reading, names)));
  }
}

}  // namespace

struct SimulatedDevice::Parts {
  Parts(Profile claims, UnitId address, std::string_view generic_fault, const Family* kind,
        std::string_view family_fault, const std::vector<std::string>& readings)
      : profile(std::move(claims)),
        unit(address),
        fault(profile, generic_fault),
        family(kind),
        behaviour(family == nullptr ? nullptr : family->make(profile, family_fault, readings)),
        server(profile, fault, behaviour.get()) {
    if (behaviour) behaviour->install({unit, profile.line});
    for (const FurtherUnit& further : profile.further_units) {
      server.add_unit(further.offset, further_servers.emplace_back(
                                          *further.profile, fault,
                                          behaviour ? behaviour->further_unit(further.name) : nullptr));
    }
  }

  void set_conditions(const BenchConditions& given, std::uint64_t seed) {
    if (given.second_master > 0ns && server.unit_at(SecondMaster::polled_unit, unit) != nullptr)
      throw InputError(
          "condition 'second-master' adds a unit 5 to the line; give the device another address");
    conditions = given;
    // The devices of a bus have one seed, and must not all be struck at once.
    random.emplace(seed * 256 + raw(unit));
    busy.emplace(conditions, (*random)());
    server.set_conditions(*busy, conditions.late_writes);
    for (Server& further : further_servers) further.set_conditions(*busy, conditions.late_writes);
  }

  SerialStation& behind_conditions(RtuPort& port, const StationTiming& timing, Instant now) {
    if (!random || (!conditions.needs_serial() && conditions.gap == 0ns)) return port;
    const FrameTiming frames{timing.character, timing.longest_gap, timing.frame_silence};
    SecondMaster* master = nullptr;
    if (const Duration period = conditions.second_master; period > 0ns) {
      const Duration phase{static_cast<Duration::rep>((*random)() / 2) % period.count()};
      // A real port paces the characters itself, but the answer must still wait for the end of the poll.
      const Duration character = timing.character > 0ns ? timing.character : installed_character;
      master = &second_masters.emplace_back(FrameTiming{character, frames.longest_gap, frames.silence},
                                            period, now + phase);
    }
    const auto is_own = [this](UnitId address) {
      return address == UnitId::broadcast || server.unit_at(address, unit) != nullptr;
    };
    return rough_ports.emplace_back(port, master, conditions, frames, is_own, (*random)());
  }

  /// A family without actions of its own takes the generic ones, and those that the profile names.
  bool has_front_panel() const { return family == nullptr || family->actions.empty(); }

  Profile profile;
  UnitId unit;
  ActiveFault fault;
  const Family* family;
  std::unique_ptr<Behaviour> behaviour;
  Server server;
  std::list<Server> further_servers;
  std::optional<LineSettings> line;
  std::list<RtuPort> serial_ports;
  std::list<TcpPort> tcp_ports;
  Duration installed_character = profile.line.character();
  BenchConditions conditions;
  /// These two are empty without conditions.
  std::optional<std::mt19937_64> random;
  std::optional<BusySpells> busy;
  std::list<SecondMaster> second_masters;
  std::list<RoughPort> rough_ports;
};

SimulatedDevice::SimulatedDevice(const Profile& profile, UnitId unit, std::string_view fault,
                                 const Family* family, const std::vector<std::string>& readings,
                                 const std::vector<std::string>& conditions, std::uint64_t seed) {
  check_readings(readings, profile, family);
  const bool is_familys = is_family_fault(fault, profile, family);
  const BenchConditions bench = BenchConditions::parse(conditions);
  const std::vector<std::string> of_device = chosen_conditions(bench.of_device, profile, family);
  parts_ = std::make_unique<Parts>(profile_under(of_device, profile), unit, is_familys ? "" : fault, family,
                                   is_familys ? fault : "", readings);
  for (const std::string& condition : of_device) {
    if (!is_wrong_password(condition)) parts_->behaviour->start_with(condition);
  }
  if (!conditions.empty()) parts_->set_conditions(bench, seed);
}

SimulatedDevice::~SimulatedDevice() = default;

void SimulatedDevice::install_on(const LineSettings& line, bool line_is_modelled) {
  if (line_is_modelled) parts_->line = line;
  parts_->installed_character = line.character();
  if (parts_->behaviour) parts_->behaviour->install({parts_->unit, line});
}

SerialStation& SimulatedDevice::add_serial_port(const StationTiming& timing, Instant now) {
  RtuPort& port = parts_->serial_ports.emplace_back(parts_->server, parts_->profile, parts_->unit, timing,
                                                    parts_->fault, parts_->line);
  return parts_->behind_conditions(port, timing, now);
}

TcpService& SimulatedDevice::add_tcp_port() {
  return parts_->tcp_ports.emplace_back(parts_->server, parts_->profile, parts_->unit, parts_->fault,
                                        parts_->conditions);
}

std::vector<std::string> SimulatedDevice::rig_actions() const {
  std::vector<std::string> names{std::string{power_cycle}};
  const auto add = [&](std::string_view name) {
    if (!name.empty() && std::ranges::count(names, name) == 0) names.emplace_back(name);
  };
  if (!parts_->has_front_panel()) {
    std::ranges::for_each(parts_->family->actions, add);
    return names;
  }
  for (const PanelAction& action : panel_actions) add(action.name);
  const Behaviours& stated = behaviours_of(parts_->profile);
  for (const auto& log : stated.logs) {
    if (log.raise) add(log.raise->action);
    if (log.total) add("preset-wrap");
    if (log.total && log.total->count == 2) add("preset-carry");
  }
  for (const auto& queue : stated.queues) {
    if (queue.raise) add(queue.raise->action);
  }
  return names;
}

void SimulatedDevice::perform(std::string_view action, Instant now) {
  const std::vector<std::string> names = rig_actions();
  if (std::ranges::find(names, action) == names.end())
    throw InputError(fmt::format("the simulator has no action '{}'; {}", action, suggest(action, names)));
  if (parts_->behaviour) {
    parts_->behaviour->advance_to(now);
    parts_->behaviour->perform(action);
  }
  if (action == power_cycle) {
    parts_->server.power_cycle(now);
    for (RtuPort& port : parts_->serial_ports) port.power_cycle();
    for (TcpPort& port : parts_->tcp_ports) port.power_cycle(now);
    return;
  }
  for (const PanelAction& known : panel_actions) {
    if (known.name == action && parts_->has_front_panel())
      parts_->server.panel().*known.control = known.position;
  }
}

StoredState SimulatedDevice::stored_state(Instant now) {
  StoredState state = parts_->server.stored_state(now);
  auto server = parts_->further_servers.begin();
  for (const FurtherUnit& unit : parts_->profile.further_units) {
    for (const auto& [key, value] : (server++)->stored_state(now))
      state[std::string{key}.insert(std::min(key.find(' '), key.size()), " " + unit.name)] = value;
  }
  return state;
}

}  // namespace mbconform::sim
