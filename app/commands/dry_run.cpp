#include "app/commands/dry_run.hpp"

#include <algorithm>

#include "harness/profile/behaviours.hpp"
#include "harness/schedule/run.hpp"

namespace mbconform::app {
namespace {

BusPlan simulation_of(const Catalogue& catalogue, const Target& target, DevicePlan device) {
  PreparedBus simulated = prepare_bus(
      catalogue,
      {.target = target.simulation(), .devices = {{.profile = device.profile, .unit = device.units.own}}},
      {});
  // Those of an unlock stay: the simulator takes any, unless the profile has the factory's.
  const std::vector<const Trigger*> triggers = behaviours_of(device.profile).with_passwords();
  std::erase_if(device.passwords, [&](const auto& entry) {
    return std::ranges::count(triggers, entry.first, &Trigger::password) == 0;
  });
  for (const auto& [name, password] : device.profile.factory_passwords) device.passwords[name] = password;
  // No command of the rig may run.
  std::map<std::string, RigAction>& harmless = simulated.actions.at(0);
  for (auto& [name, action] : device.actions) action = harmless.contains(name) ? harmless[name] : [] {};
  return {"", std::move(simulated.open), {std::move(device)}};
}

const Target& target_of(const Rig& rig, const std::string& device) {
  const auto has_it = [&](const BusSpec& bus) {
    return std::ranges::count(bus.devices, device, &DeviceSpec::name) > 0;
  };
  return *std::ranges::find_if(rig.buses, has_it)->target;
}

}  // namespace

DryRun dry_run(const Catalogue& catalogue, const Rig& rig, const std::vector<BusPlan>& buses,
               const RunSettings& settings, const StopToken& stop) {
  DryRun found;
  Observer silent;
  for (const BusPlan& bus : buses) {
    Duration bus_time{};
    for (const DevicePlan& device : bus.devices) {
      const RunResult simulated = run_plan({simulation_of(catalogue, target_of(rig, device.name), device)},
                                           {settings.timeout, settings.seed}, silent, stop);
      stop.throw_if_requested();
      found.devices.push_back(
          {device.name, device.profile.id, device.units.own, bus.description, device.granted});
      std::optional<MostWritten>& most = found.devices.back().most_written =
          simulated.devices.front().most_written;
      if (most)
        most->writes =
            std::min<std::uint64_t>(most->writes * settings.repeat,
                                    device.most_writes.value_or(std::numeric_limits<unsigned>::max()));
      for (const CaseResult& result : simulated.cases) {
        const Duration time = result.duration() * settings.repeat;
        bus_time += time;
        found.devices.back().time += time;
        found.devices.back().cases.push_back({result.id, result.effects,
                                              result.attempts.empty() ? std::nullopt : std::optional{time},
                                              result.message});
      }
    }
    found.time = std::max(found.time, bus_time);
  }
  return found;
}

}  // namespace mbconform::app
