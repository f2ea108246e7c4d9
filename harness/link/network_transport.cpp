#include "harness/link/network_transport.hpp"

#include <fmt/core.h>

#include "harness/link/stream_link.hpp"
#include "harness/link/system_clock.hpp"
#include "harness/link/telnet.hpp"

namespace mbconform {
namespace {

/// Configures the remote port once; timeouts stay on this side.
class Rfc2217Link final : public Link {
 public:
  explicit Rfc2217Link(const NetworkOptions& options)
      : server_(options.server.describe()), client_(options.line), stream_(connect_tcp(options.server)) {
    stream_->write(ComPortClient::greeting());
    const SystemClock clock;
    const Instant deadline = clock.now() + 3s;
    while (!client_.is_configured()) {
      if (clock.now() > deadline || !receive(deadline)) {
        throw LinkError(server_ +
                        " does not confirm the line settings, so it is not an RFC 2217 server. For a raw "
                        "port, use --rtu-over-tcp");
      }
    }
    using Setting = ComPortClient::Setting;
    if (!client_.took(Setting::baud) || !client_.took(Setting::data_size)) {
      throw LinkError(fmt::format("the port behind {} did not take {}", server_, options.line.describe()));
    }
    // A pty behind the server has no parity bit and works all the same.
    if (!client_.took(Setting::parity) || !client_.took(Setting::stop_size)) {
      if (options.notify)
        options.notify(
            fmt::format("the port behind {} reports another format than {}", server_, options.line.format()));
    }
  }

  Window write(ByteView bytes) override { return stream_->write(ComPortClient::escape(bytes)); }

  std::optional<Arrival> read(Instant deadline) override {
    while (true) {
      std::optional<Arrival> arrival = receive(deadline);
      if (!arrival || !arrival->bytes.empty()) return arrival;
      if (arrival->when.latest >= deadline) return std::nullopt;
    }
  }

  void set_precise(bool precise) override { stream_->set_precise(precise); }

 private:
  /// The bytes are empty if the server sent only Telnet commands.
  std::optional<Arrival> receive(Instant deadline) {
    std::optional<Arrival> arrival = stream_->read(deadline);
    if (!arrival) return std::nullopt;
    if (arrival->bytes.empty())
      throw LinkError(server_ + " closed the connection: its port is gone, or in use");
    ComPortClient::Decoded decoded = client_.decode(arrival->bytes);
    if (client_.refuses_binary())
      throw LinkError(server_ + " refuses Telnet's binary mode, without which it changes bytes");
    if (!decoded.answer.empty()) stream_->write(decoded.answer);
    return Arrival{std::move(decoded.data), arrival->when};
  }

  std::string server_;
  ComPortClient client_;
  std::unique_ptr<Link> stream_;
};

LinkTraits network_traits(const NetworkOptions& options) {
  const bool tunnel = options.protocol != NetworkProtocol::modbus_tcp;
  const std::string host = resolved(options.server).host;
  const bool loopback = host.starts_with("127.") || host == "::1";
  const Duration assumed = (loopback ? 5ms : 50ms) + (tunnel ? 20ms : 0ms);
  const Duration latency = options.stated_latency.value_or(assumed);
  return {.medium = tunnel ? Medium::tunnel : Medium::network,
          .line = options.line,
          .receive_latency = latency,
          .send_latency = latency,
          .latency_source = options.stated_latency ? "stated for the rig"
                            : loopback             ? "assumed for loopback"
                                                   : "assumed for a local network",
          .baud_tolerance = 1,
          .may_glitch = tunnel && !loopback};
}

class NetworkTransport final : public Transport {
 public:
  explicit NetworkTransport(const NetworkOptions& options)
      : options_(options), traits_(network_traits(options)) {}

  const LinkTraits& traits() const override { return traits_; }

  std::string describe() const override {
    const std::string server = options_.server.describe();
    if (options_.protocol == NetworkProtocol::modbus_tcp) return server + " (Modbus TCP)";
    if (options_.protocol == NetworkProtocol::rtu_over_tcp) return server + " (RTU over TCP)";
    return fmt::format("{} (RFC 2217) at {}", server, options_.line.describe());
  }

  std::unique_ptr<Link> open() override {
    if (options_.protocol == NetworkProtocol::rfc2217) return std::make_unique<Rfc2217Link>(options_);
    return connect_tcp(options_.server);
  }

  bool can_set_line() const override { return options_.protocol == NetworkProtocol::rfc2217; }
  void set_line(const LineSettings& line) override { options_.line = traits_.line = line; }

 private:
  NetworkOptions options_;
  LinkTraits traits_;
};

}  // namespace

std::unique_ptr<Transport> network_transport(const NetworkOptions& options) {
  return std::make_unique<NetworkTransport>(options);
}

}  // namespace mbconform
