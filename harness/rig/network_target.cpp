#include "harness/rig/network_target.hpp"

#include "harness/link/stream_link.hpp"
#include "harness/link/system_clock.hpp"
#include "harness/rig/simulated_target.hpp"

namespace mbconform {
namespace {

OpenBus open_network(NetworkOptions options, const PortAccess& access) {
  const HostPort address = resolved(options.server);
  OpenBus bus{std::make_shared<PortLock>(PortLock::of_server(address, access)),
              std::make_shared<SystemClock>()};
  options.notify = access.notify;
  bus.transports.push_back(network_transport(options));
  bus.journal_key = "tcp " + address.describe();
  return bus;
}

class NetworkTarget final : public Target {
 public:
  explicit NetworkTarget(NetworkOptions options) : options_(std::move(options)) {}

  std::string describe() const override { return options_.server.describe(); }
  LineSettings line() const override { return options_.line; }

  PreparedBus prepare(const BusSpec& /*bus*/, const OpenOptions& options) const override {
    return {[network = options_, access = options.access] { return open_network(network, access); }};
  }

  std::shared_ptr<const Target> simulation() const override {
    const bool is_direct = options_.protocol == NetworkProtocol::modbus_tcp;
    return simulated_target(
        {.line = options_.line, .poses_as = is_direct ? Medium::network : Medium::tunnel});
  }

  std::shared_ptr<const Target> with_line(const LineSettings& line) const override {
    if (options_.protocol != NetworkProtocol::rfc2217) return nullptr;
    NetworkOptions options = options_;
    options.line = line;
    return network_target(options);
  }

 private:
  NetworkOptions options_;
};

TargetKind network_kind(NetworkProtocol protocol, const std::string& name, const std::string& help,
                        std::vector<TargetSetting> settings) {
  return {name,
          {"address", "--" + name, "HOST:PORT", help},
          std::move(settings),
          [protocol](const TargetSettings& given, const LineSettings& line) {
            HostPort server;
            given.read("address", [&](const std::string& text) { server = HostPort::parse(text); });
            return network_target({protocol, server, given.line_over(line), given.latency()});
          }};
}

}  // namespace

TargetKind tcp_kind() {
  TargetKind kind = network_kind(NetworkProtocol::modbus_tcp, "tcp", "Modbus TCP", {latency_setting()});
  kind.lowest_unit = 0;
  return kind;
}

TargetKind rtu_over_tcp_kind() {
  return network_kind(NetworkProtocol::rtu_over_tcp, "rtu-over-tcp",
                      "RTU frames through a raw TCP connection",
                      {baud_setting(), format_setting(), latency_setting()});
}

TargetKind rfc2217_kind() {
  return network_kind(NetworkProtocol::rfc2217, "rfc2217", "RTU on a remote serial port, such as ser2net's",
                      {baud_setting(), format_setting(), latency_setting()});
}

std::shared_ptr<const Target> network_target(NetworkOptions options) {
  return std::make_shared<NetworkTarget>(std::move(options));
}

}  // namespace mbconform
