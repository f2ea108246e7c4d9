#include "app/commands/sim.hpp"

#include "app/planning.hpp"
#include "harness/link/serve.hpp"
#include "harness/link/system_clock.hpp"
#include "harness/rig/serial_target.hpp"
#include "harness/sim/simulated_device.hpp"

namespace mbconform::app {
namespace {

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

}  // namespace

ExitStatus simulate(const SimRequest& request, SimObserver& observer, const StopToken& stop) {
  const TargetRequest& target = request.target;
  const TargetKind serial = serial_kind();
  if (request.listen.empty() + request.pty.empty() + target.link_option(serial.selector.option).empty() != 2)
    throw InputError("name exactly one of --listen HOST:PORT, --pty LINK and --serial PATH");
  const DeviceSpec spec = device_from(target, serial);
  const LineSettings line = line_from(target, spec.profile);
  sim::SimulatedDevice device{spec.profile,  spec.unit,
                              spec.fault,    target.catalogue.simulator_of(spec.profile),
                              spec.readings, spec.conditions};
  device.install_on(line, false);
  const OnReady announce = [&](const std::string& where) { observer.on_ready(where, spec); };
  if (!request.listen.empty()) {
    serve_tcp(device.add_tcp_port(), parse_option("--listen", request.listen, HostPort::parse), announce,
              stop);
  } else if (!request.pty.empty()) {
    serve_pty(device.add_serial_port(sim::conforming_timing(spec.profile, line), SystemClock{}.now()),
              request.pty, line, announce, stop);
  } else {
    const OpenBus bus =
        prepare_bus(target.catalogue, {.target = target_from(target, serial, spec.profile)}, {}).open();
    Transport& port = *bus.transports.front();
    serve_serial(device.add_serial_port(timing_behind(port.traits(), spec.profile), SystemClock{}.now()),
                 port, announce, stop);
  }
  return ExitStatus::passed;
}

}  // namespace mbconform::app
