#include "harness/link/virtual_network.hpp"

namespace mbconform {

class VirtualNetwork::Socket final : public Link {
 public:
  Socket(VirtualNetwork& network, ConnectionId id)
      : network_(network), id_(id), inbox_(network.inboxes_[id]) {
    network_.catch_up();
    network_.service_.on_connect(id_, now());
  }

  ~Socket() override {
    network_.catch_up();
    if (!inbox_.closed) network_.service_.on_close(id_, now());
    network_.inboxes_.erase(id_);
  }

  Window write(ByteView bytes) override {
    network_.catch_up();
    if (!inbox_.closed) network_.service_.on_bytes(id_, bytes, now());
    return {now(), now()};
  }

  std::optional<Arrival> read(Instant deadline) override {
    while (inbox_.arrivals.empty() && !inbox_.closed && network_.step(std::max(deadline, now()))) {
    }
    if (!inbox_.arrivals.empty()) {
      Arrival arrival = std::move(inbox_.arrivals.front());
      inbox_.arrivals.pop_front();
      return arrival;
    }
    if (inbox_.closed) return Arrival{{}, {now(), now()}};
    network_.clock_.sleep_until(deadline);
    return std::nullopt;
  }

 private:
  Instant now() const { return network_.clock_.now(); }

  VirtualNetwork& network_;
  ConnectionId id_;
  Inbox& inbox_;
};

std::unique_ptr<Link> VirtualNetwork::open() {
  return std::make_unique<Socket>(*this, ConnectionId{++connections_made_});
}

bool VirtualNetwork::step(Instant deadline) {
  const std::optional<Instant> timer = service_.next_timer();
  if (!timer || *timer > deadline) return false;
  clock_.sleep_until(*timer);
  for (SocketAction& action : service_.on_timer(*timer)) {
    const auto found = inboxes_.find(action.connection);
    if (found == inboxes_.end() || found->second.closed) continue;
    if (!action.bytes.empty()) found->second.arrivals.push_back({std::move(action.bytes), {*timer, *timer}});
    found->second.closed = action.close;
  }
  return true;
}

void VirtualNetwork::catch_up() {
  while (step(clock_.now())) {
  }
}

}  // namespace mbconform
