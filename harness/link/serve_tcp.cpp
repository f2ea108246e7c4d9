#include <fmt/core.h>

#include <array>
#include <boost/asio/io_context.hpp>
#include <boost/asio/ip/tcp.hpp>
#include <boost/asio/steady_timer.hpp>
#include <boost/asio/write.hpp>
#include <map>

#include "harness/link/serve.hpp"
#include "harness/link/stream_link.hpp"
#include "harness/link/system_clock.hpp"
#include "harness/platform/stop.hpp"

namespace mbconform {
namespace {

namespace asio = boost::asio;
using asio::ip::tcp;
using boost::system::error_code;

class TcpServer {
 public:
  TcpServer(TcpService& service, const HostPort& address)
      : service_(service),
        acceptor_(io_, tcp::endpoint{asio::ip::make_address(address.host), address.port}) {}

  std::uint16_t port() const { return acceptor_.local_endpoint().port(); }

  void run(const StopToken& stop) {
    accept();
    while (!stop.is_requested()) io_.run_for(100ms);
  }

 private:
  void accept() {
    acceptor_.async_accept([this](error_code error, tcp::socket socket) {
      if (!error) {
        const ConnectionId id{++connections_made_};
        socket.set_option(tcp::no_delay{true}, error);
        socket.non_blocking(true, error);
        sockets_.emplace(id, std::move(socket));
        service_.on_connect(id, clock_.now());
        await_bytes(id);
        run_timers();
      }
      accept();
    });
  }

  void await_bytes(ConnectionId id) {
    sockets_.at(id).async_wait(tcp::socket::wait_read, [this, id](error_code error) {
      if (!sockets_.contains(id)) return;
      std::array<std::uint8_t, 4096> buffer{};
      const std::size_t count = sockets_.at(id).read_some(asio::buffer(buffer), error);
      if (count > 0) service_.on_bytes(id, ByteView{buffer}.first(count), clock_.now());
      if (error && error != asio::error::would_block) {
        drop(id);
      } else {
        await_bytes(id);
      }
      run_timers();
    });
  }

  void drop(ConnectionId id) {
    sockets_.erase(id);
    service_.on_close(id, clock_.now());
  }

  void perform(const SocketAction& action) {
    if (!sockets_.contains(action.connection)) return;
    error_code error;
    asio::write(sockets_.at(action.connection), asio::buffer(action.bytes), error);
    if (action.close) {
      sockets_.erase(action.connection);
    } else if (error) {
      drop(action.connection);  // Also a client that never reads: it must not hold up the others.
    }
  }

  void run_timers() {
    while (service_.next_timer().value_or(Instant::max()) <= clock_.now()) {
      for (const SocketAction& action : service_.on_timer(clock_.now())) perform(action);
    }
    if (const std::optional<Instant> next = service_.next_timer()) {
      timer_.expires_at(*next);
      timer_.async_wait([this](error_code cancelled) {
        if (!cancelled) run_timers();
      });
    }
  }

  TcpService& service_;
  SystemClock clock_;
  asio::io_context io_{1};
  tcp::acceptor acceptor_;
  asio::steady_timer timer_{io_};
  std::map<ConnectionId, tcp::socket> sockets_;
  unsigned connections_made_ = 0;
};

}  // namespace

void serve_tcp(TcpService& service, const HostPort& address, const OnReady& on_ready, const StopToken& stop) {
  try {
    const HostPort numeric = resolved(address);
    TcpServer server{service, numeric};
    on_ready(HostPort{numeric.host, server.port()}.describe());
    server.run(stop);
  } catch (const boost::system::system_error& error) {
    throw LinkError(fmt::format("cannot listen on {}: {}", address.describe(), error.code().message()));
  }
}

}  // namespace mbconform
