#pragma once

#include <functional>

#include "harness/api/clients.hpp"
#include "harness/conversation/exchange.hpp"
#include "harness/link/transport.hpp"
#include "harness/profile/profile.hpp"
#include "harness/result/undo_step.hpp"

// The names that Device's methods had in release 0.1. New code uses the groups in harness/api/device.hpp.

namespace mbconform {

class Device;

namespace compat {

class DeviceNames {
 public:
  struct Setup;

  // Now in frames().
  Bytes frame(ByteView pdu);
  Bytes frame(ByteView pdu, UnitId to);
  Exchange send(const Message& message, Client client = Client::main);
  Exchange offer(const Message& message, Duration wait, Client client = Client::main);
  Exchange send_ignored(const Message& message, Duration wait);
  Exchange while_busy(const std::function<Exchange()>& once);
  Exchange transmit(const Message& message, Client client = Client::main);
  Exchange begin(const Bytes& frame, std::size_t size);
  void finish_sending(Exchange& begun);
  void receive(Exchange& exchange, Duration wait, Client client = Client::main, bool watch = true);
  void receive_despite_collision(Exchange& exchange);
  void receive_all(std::vector<Exchange>& exchanges);
  bool await_reply_start();
  Bytes listen(Duration wait, Client client = Client::main);
  void drain();
  void resume();
  void revive();
  void measure_precisely();
  const std::optional<Exchange>& slowest_reply() const;
  unsigned busy_replies() const;

  // Now in clients().
  std::optional<Client> connect();
  bool is_closed(Client client);
  void disconnect(Client client);

  // Now in journal().
  void preserve(Span span);
  void undo_later(UndoStep step);
  void undone(const std::string& name);

  // Now in addresses().
  const Profile& whole_profile() const;
  void turn_to(std::string_view unit_name);
  std::string_view unit_name() const;
  UnitId unused_unit() const;
  BusAddress home() const;
  BusAddress whereabouts() const;
  void expect_move(const BusAddress& place);
  void follow(const BusAddress& place);

  // Now in rig().
  bool has_action(const std::string& action) const;
  void perform(const std::string& action);
  const std::string& password(const std::string& name) const;
  bool is_factory_fresh() const;
  bool is_granted(Effect effects) const;
  unsigned operations_left() const;
  void require_operations(unsigned count) const;

  /// The engine does this when a case ends.
  void finish();

 private:
  Device& self();
  const Device& self() const;
};

}  // namespace compat
}  // namespace mbconform
