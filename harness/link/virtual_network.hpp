#pragma once

#include <deque>
#include <map>

#include "harness/link/endpoints.hpp"
#include "harness/link/transport.hpp"

// A simulated network between the harness and a simulated Modbus TCP server.

namespace mbconform {

/// Modbus TCP connections to a simulated service, in virtual time and without latency.
class VirtualNetwork final : public Transport {
 public:
  VirtualNetwork(Clock& clock, TcpService& service) : clock_(clock), service_(service) {}

  const LinkTraits& traits() const override { return traits_; }
  std::string describe() const override { return "simulated Modbus TCP"; }
  std::unique_ptr<Link> open() override;

 private:
  class Socket;

  struct Inbox {
    std::deque<Arrival> arrivals;
    bool closed = false;
  };

  /// Runs the service's next timer if it is due by `deadline`.
  bool step(Instant deadline);
  void catch_up();

  Clock& clock_;
  TcpService& service_;
  LinkTraits traits_{.medium = Medium::network, .latency_source = "none in the simulation"};
  std::map<ConnectionId, Inbox> inboxes_;
  unsigned connections_made_ = 0;
};

}  // namespace mbconform
