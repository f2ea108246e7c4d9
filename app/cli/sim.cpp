#include "app/commands/sim.hpp"

#include "app/cli/printing.hpp"
#include "app/cli/shared_options.hpp"
#include "harness/input/text.hpp"
#include "harness/rig/serial_target.hpp"

namespace mbconform::cli {
namespace {

struct SimPrinter final : Logging<app::SimObserver> {
  void on_ready(const std::string& where, const DeviceSpec& device) override {
    print_line("ready {} (profile {}, unit {}{}{})", where, device.profile.id, raw(device.unit),
               device.fault.empty() ? "" : ", fault " + device.fault,
               device.conditions.empty() ? "" : ", conditions " + join(device.conditions, " "));
  }
};

}  // namespace

Subcommand sim_command(const app::Catalogue& catalogue) {
  const auto request = std::make_shared<app::SimRequest>(app::SimRequest{{catalogue}});
  TargetKind serial = serial_kind();
  // That setting is about judging replies, and a server judges none.
  std::erase_if(serial.settings, [](const TargetSetting& setting) { return setting.attribute == "biased"; });
  return {"sim", "Serve a simulated device until you stop it",
          device_options(request->target) + link_options(request->target, {serial}) +
              std::vector<Option>{
                  {"--listen", &request->listen, "HOST:PORT",
                   "Serve Modbus TCP; a port alone means 127.0.0.1, and port 0 means any free port"},
                  {"--pty", &request->pty, "LINK",
                   "Serve RTU on a new pty at the speed of the baud rate, and make LINK point to it"}},
          [request](const StopToken& stop) {
            SimPrinter printer;
            return app::simulate(*request, printer, stop);
          }};
}

}  // namespace mbconform::cli
