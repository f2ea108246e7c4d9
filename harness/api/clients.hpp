#pragma once

#include <optional>

// `device.clients()`: further Modbus TCP connections, which are closed when the case ends.

namespace mbconform {

class CaseContext;

/// A further Modbus TCP connection of a case, or the usual one.
enum class Client : unsigned { main };

class TcpClients {
 public:
  explicit TcpClients(CaseContext& context) : context_(context) {}

  /// Nothing if the server refuses.
  std::optional<Client> connect();
  bool is_closed(Client client);
  void disconnect(Client client);

 private:
  CaseContext& context_;
};

}  // namespace mbconform
