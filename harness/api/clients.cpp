#include "harness/api/clients.hpp"

#include "harness/api/internal/case_context.hpp"

namespace mbconform {

std::optional<Client> TcpClients::connect() {
  try {
    std::unique_ptr<Connection> opened = context_.port().open_another();
    return context_.clients.emplace(Client{++context_.clients_made}, std::move(opened)).first->first;
  } catch (const ConnectionRefused&) {
    return std::nullopt;
  }
}

bool TcpClients::is_closed(Client client) {
  context_.refuse_unasked(context_.device.frames().listen(0s, client));
  return context_.connection(client).is_closed();
}

void TcpClients::disconnect(Client client) {
  if (client == Client::main) return context_.port().disconnect();
  context_.connection(client).record_close();
  context_.clients.erase(client);
}

}  // namespace mbconform
