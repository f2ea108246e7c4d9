#include <fmt/core.h>

#include <cstdio>

#include "fixtures/devices/families.hpp"
#include "harness/cli/targets.hpp"
#include "harness/link/serve.hpp"
#include "harness/rig/real_bus.hpp"
#include "harness/sim/simulated_device.hpp"

namespace mbconform::cli {
namespace {

struct SimOptions {
  /// Uses the profile, unit, fault, readings, serial port and line settings.
  TargetOptions target;
  std::string listen;
  std::string pty;
};

/// A real port paces the bytes itself, and its adapter hands them over in batches, which must not split a
/// frame.
sim::StationTiming timing_behind(const LinkTraits& port, const Profile& profile) {
  sim::StationTiming timing = sim::conforming_timing(profile, port.line);
  const Duration slack = port.receive_latency + timing.character;
  timing.character = {};
  timing.frame_silence += slack;
  timing.longest_gap = timing.frame_silence;
  timing.reply_delay += slack;
  return timing;
}

ExitStatus simulate(const SimOptions& options) {
  if (options.listen.empty() + options.pty.empty() + options.target.serial.empty() != 2) {
    throw InputError("name exactly one of --listen HOST:PORT, --pty LINK and --serial PATH");
  }
  const DeviceSpec spec = device_from(options.target);
  const SerialOptions serial = serial_from(options.target, spec.profile);
  sim::SimulatedDevice device{spec.profile, spec.unit, spec.fault, sim::family_of(spec.profile),
                              spec.readings};
  device.install_on(serial.line, false);
  const OnReady announce = [&](const std::string& where) {
    fmt::print("ready {} (profile {}, unit {}{})\n", where, spec.profile.id, raw(spec.unit),
               spec.fault.empty() ? "" : ", fault " + spec.fault);
    std::fflush(stdout);
  };
  if (!options.listen.empty()) {
    serve_tcp(device.add_tcp_port(), parse_option("--listen", options.listen, HostPort::parse), announce);
  } else if (!options.pty.empty()) {
    serve_pty(device.add_serial_port(sim::conforming_timing(spec.profile, serial.line)), options.pty,
              serial.line, announce);
  } else {
    const OpenBus bus = open_real_bus(SerialTarget{serial}, {});
    Transport& port = *bus.transports.front();
    serve_serial(device.add_serial_port(timing_behind(port.traits(), spec.profile)), port, announce);
  }
  return ExitStatus::passed;
}

}  // namespace

Subcommand sim_command() {
  const auto given = std::make_shared<SimOptions>();
  return {
      "sim", "Serve a simulated device until interrupted",
      device_options(given->target) +
          std::vector<Option>{{"--listen", &given->listen, "HOST:PORT",
                               "Serve Modbus TCP; a bare port binds 127.0.0.1, and port 0 any free one"},
                              {"--pty", &given->pty, "LINK",
                               "Serve RTU on a new pty, paced at the baud rate, and make LINK point to it"}},
      [given] { return simulate(*given); }};
}

}  // namespace mbconform::cli
