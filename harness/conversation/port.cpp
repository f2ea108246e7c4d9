#include "harness/conversation/port.hpp"

#include "harness/conversation/connection.hpp"

namespace mbconform {

Port::Port(Transport& transport, TrafficRecorder& recorder)
    : transport_(transport), traits_(transport.traits()), recorder_(recorder) {}

Port::~Port() = default;

Connection& Port::connection() {
  // A server that takes one client at a time needs a moment to notice that the last has gone.
  constexpr Duration reconnect_pause = 30ms;
  if (connection_ && pacing.reconnects && connection_->has_replied()) disconnect();
  if (!connection_) {
    if (disconnected_at_) clock().sleep_until(*disconnected_at_ + reconnect_pause);
    connection_ = open_another();
  }
  return *connection_;
}

void Port::disconnect() {
  if (!connection_ || traits().medium == Medium::wire || traits().medium == Medium::pty) return;
  connection_->record_close();
  connection_.reset();
  disconnected_at_ = clock().now();
}

void Port::set_line(const LineSettings& line) {
  if (line == traits_.line) return;
  std::unique_ptr<Connection> old = std::move(connection_);
  if (old) old->record_close();
  // A pty hangs up on its far end when the last holder lets go; a port may have only one holder.
  if (traits_.medium != Medium::pty || transport_.traits().medium != Medium::pty) old.reset();
  transport_.set_line(line);
  const Medium medium = traits_.medium;
  traits_ = transport_.traits();
  traits_.medium = medium;
  connection();
}

void Port::end_precision() {
  if (connection_) connection_->set_precise(false);
}

std::unique_ptr<Connection> Port::open_another() {
  auto opened = std::make_unique<Connection>(*this, transport_.open(), connections_made_++);
  if (pacing.after_connect > 0s) clock().sleep_until(clock().now() + pacing.after_connect);
  return opened;
}

}  // namespace mbconform
