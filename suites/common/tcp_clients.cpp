// Several clients at once. A new connection can push another master's out, so these cases count as writes.

#include "harness/api/outcome.hpp"
#include "suites/common/bad_frames.hpp"
#include "suites/common/topics.hpp"

namespace mbconform::common {
namespace {

constexpr Duration accept_time = 30ms;

Requirement claimed_connections() {
  return profile_rule("tcp connections", "connections",
                      "The device serves as many clients at the same time as its profile states");
}

Requirement excess_handled() {
  return tcp_rule("4.2.1.1", Level::must, "excess-connections",
                  "A client beyond the connection limit is served or disconnected, and is not left waiting");
}

Exchange ask_on(Device& device, Client client) {
  return device.frames().repeat_while_busy(
      [&] { return device.frames().send_reply_optional(good_frame(device), device.timeout(), client); });
}

bool is_only_reply_to(const Exchange& exchange, ByteView bytes) {
  const std::optional<ReplyFrame> frame = mbap_framer().find_reply(exchange.sent, bytes);
  return frame && !frame->defect && frame->size == bytes.size();
}

/// How many clients a server takes is its own choice, so one that takes no second is skipped.
Client second_client(Device& device) {
  device.fetch(device.probe());
  const std::optional<Client> second = device.clients().connect();
  std::optional<Exchange> exchange;
  if (second) exchange = ask_on(device, *second);
  if (exchange && !exchange->is_answered() && !exchange->closed) {
    if (const Bytes misdirected = device.frames().listen(0s); !misdirected.empty()) {
      fail("the reply to the second client came on the first client's connection",
           exchange->evidence({{"elsewhere", to_hex(misdirected), ""}}));
    }
    // A reply that comes only after the next request is a bug, and not a limit of one client.
    const Exchange next = device.frames().transmit(good_frame(device), *second);
    if (const Bytes late_reply = device.frames().listen(device.silence(), *second);
        is_only_reply_to(*exchange, late_reply)) {
      fail("the second client's reply came only after its next request",
           next.evidence({{"late", to_hex(late_reply), ""}}));
    }
  }
  if (exchange && exchange->is_served() && !device.clients().is_closed(Client::main)) return *second;
  if (device.profile().tcp.connections > 1U)
    fail("a second client was not served while the first was connected",
         exchange ? exchange->evidence() : Evidence{});
  not_applicable("the server accepts only one client at a time");
}

void interleave(Device& device) {
  const Client second = second_client(device);
  for (int round = 0; round < 3; ++round) {
    Exchange first_request = device.frames().transmit(good_frame(device));
    Exchange second_request =
        device.frames().transmit(device.frames().make(device.probe(device.probe())), second);
    device.frames().receive(second_request, device.timeout(), second);
    device.frames().receive(first_request, device.timeout());
    for (const Exchange& exchange : {first_request, second_request}) {
      if (exchange.exception() != ExceptionCode::busy) expect(exchange).served();
    }
    expect(ask_on(device, Client::main)).served();
  }
}

/// One client's request arrives in the middle of the other's.
void split_around_other_client(Device& device) {
  const Client second = second_client(device);
  const Bytes frame = good_frame(device);
  Exchange halves = device.frames().transmit_start(frame, mbap_header_size);
  device.frames().listen(accept_time);
  Exchange whole = device.frames().transmit(device.frames().make(device.probe(device.probe())), second);
  device.frames().receive(whole, 4 * accept_time, second);
  const bool was_held_up = !whole.is_answered() && !whole.closed;
  if (was_held_up) device.frames().receive(whole, device.silence(), second);
  if (!whole.is_answered() && !whole.closed) {
    expect(whole, tcp_rule("4.2.1.1", Level::should, "no-blocking",
                           "An incomplete request from one client does not delay another client"))
        .served();
  }
  if (whole.exception() != ExceptionCode::busy) expect(whole).served();
  device.frames().transmit_rest(halves);
  device.frames().receive(halves, device.timeout());
  // How long a server waits for the rest of a request is its own choice.
  if (!was_held_up && halves.exception() != ExceptionCode::busy) expect(halves).served();
  if (!halves.is_answered()) device.frames().await_recovery();
}

/// Opens as many connections as the profile claims, oldest first, and has each served.
std::vector<Client> fill_server(Device& device) {
  device.clients().disconnect(Client::main);
  device.sleep(accept_time);
  std::vector<Client> clients;
  while (clients.size() < device.profile().tcp.connections.value()) {
    const std::optional<Client> client = device.clients().connect();
    if (!client || !ask_on(device, *client).is_served()) {
      fail(claimed_connections(),
           fmt::format("client {} was not served (is another master connected?)", clients.size() + 1));
    }
    clients.push_back(*client);
  }
  return clients;
}

void use_all_connections(Device& device) {
  for (const Client client : fill_server(device)) expect(ask_on(device, client)).served();
}

/// Returns the clients, the oldest first, and whether one more was served.
std::pair<std::vector<Client>, bool> exceed_connections(Device& device) {
  std::vector<Client> clients = fill_server(device);
  const std::optional<Client> extra_client = device.clients().connect();
  if (!extra_client) return {std::move(clients), false};
  const Exchange exchange = ask_on(device, *extra_client);
  if (!exchange.is_answered() && !exchange.closed)
    expect(exchange, excess_handled()).missed("a reply or a closed connection");
  return {std::move(clients), exchange.is_served()};
}

void expect_oldest_closed(Device& device) {
  const auto [clients, served] = exceed_connections(device);
  if (!served)
    fail("a client beyond the connection limit was not served, although the oldest connection was unused");
  for (std::size_t index = 1; index < clients.size(); ++index) {
    if (device.clients().is_closed(clients[index]))
      fail(fmt::format(
          "expected the oldest connection to be closed for the new client, but connection {} was closed",
          index + 1));
  }
}

}  // namespace

void add_tcp_client_cases(Suite& suite) {
  const std::optional<unsigned> claimed = suite.profile().tcp.connections;
  const auto add = [&](const std::string& name, const Requirement& rule, std::function<void(Device&)> body) {
    return suite.add("tcp/" + name, rule, std::move(body)).needs(Needs::modbus_tcp).effects(Effect::write);
  };
  const Requirement apart =
      tcp_rule("4.4.2.2", Level::must, "clients-apart",
               "Each client's requests are answered on its own connection, whatever the others send");
  const std::string one_client = "the profile states that the device accepts only one connection";
  add("two-clients", apart, interleave).only_if(claimed != 1U, one_client);
  add("two-clients-half-a-request", apart, split_around_other_client).only_if(claimed != 1U, one_client);

  const std::string unstated = "the profile does not say how many connections the device accepts";
  add("claimed-connections", claimed_connections(), use_all_connections)
      .only_if(claimed.has_value(), unstated);
  add("excess-client", excess_handled(), exceed_connections).only_if(claimed.has_value(), unstated);
  add("excess-client-replaces-oldest",
      tcp_rule("4.2.1.1", Level::should, "oldest-closed",
               "A server at its connection limit closes its oldest unused connection for a new client"),
      expect_oldest_closed)
      .only_if(claimed.has_value(), unstated);
}

}  // namespace mbconform::common
