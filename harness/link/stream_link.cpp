#include "harness/link/stream_link.hpp"

#include <fmt/core.h>
#include <poll.h>

#include <array>
#include <boost/asio/connect.hpp>
#include <boost/asio/io_context.hpp>
#include <boost/asio/ip/tcp.hpp>
#include <boost/asio/posix/stream_descriptor.hpp>
#include <utility>

#include "harness/link/system_clock.hpp"

namespace mbconform {
namespace {

namespace asio = boost::asio;
using asio::ip::tcp;
using boost::system::error_code;

constexpr Duration connect_timeout = 5s;
constexpr Duration write_timeout = 5s;
/// How often a precise read looks at an idle stream: each empty look raises the next arrival's lower bound.
constexpr Duration precise_slice = 100us;
constexpr Duration stall_threshold = 500us;

template <class Stream>
class StreamLink : public Link {
 public:
  Window write(ByteView bytes) override {
    const Instant before = clock_.now();
    while (!bytes.empty() && !closed_) {
      error_code error;
      bytes = bytes.subspan(stream_.write_some(asio::buffer(bytes.data(), bytes.size()), error));
      if (error == asio::error::would_block && clock_.now() < before + write_timeout) {
        await(POLLOUT, before + write_timeout);
      } else if (error) {
        end(error);
      }
    }
    has_just_written_ = true;
    return {before, clock_.now()};
  }

  std::optional<Arrival> read(Instant deadline) override {
    std::array<std::uint8_t, 4096> buffer;  // NOLINT(cppcoreguidelines-init-variables): filled by the read
    if (!closed_ && deadline <= drained_at_) return std::nullopt;
    bool stalled = false;
    // No reply can be there yet, so the first look is saved.
    if (std::exchange(has_just_written_, false) && !precise_ && !closed_ && clock_.now() < deadline) {
      await(POLLIN, deadline);
      stalled = clock_.now() > deadline + stall_threshold;
    }
    while (!closed_) {
      const Instant before = clock_.now();
      error_code error;
      const std::size_t count = stream_.read_some(asio::buffer(buffer), error);
      const Window when{empty_at_, clock_.now()};
      if (error && error != asio::error::would_block) {
        end(error);
        break;
      }
      // A stall may have held the driver up too, so the first look after one proves nothing.
      if (!stalled && count < buffer.size()) empty_at_ = before;
      // A wait of no time after this read needs no look of its own.
      if (count > 0 && empty_at_ == before && when.latest - before < precise_slice) drained_at_ = when.latest;
      if (count > 0) return Arrival{slice(buffer, 0, count), when};
      if (before >= deadline && !stalled) return std::nullopt;
      const Instant wake = before >= deadline || precise_ ? when.latest + precise_slice : deadline;
      await(POLLIN, before < deadline ? std::min(wake, deadline) : wake);
      stalled = before < deadline && clock_.now() > wake + stall_threshold;
    }
    return Arrival{{}, {empty_at_, clock_.now()}};
  }

  void set_precise(bool precise) override {
    precise_ = precise;
    if (!precise) priority_.reset();
    if (precise && !priority_) priority_.emplace();
  }

 protected:
  /// Throws if the end of the stream is the rig's failure.
  virtual void on_end(error_code error) = 0;

  asio::io_context& io() { return io_; }
  Stream& stream() { return stream_; }

 private:
  void end(error_code error) {
    on_end(error);
    closed_ = true;
  }

  /// Asio has no wait with a deadline but through a timer and its reactor, which costs four more system
  /// calls.
  void await(short event, Instant deadline) {
    const Duration left = std::max(deadline - clock_.now(), Duration::zero());
    const timespec timeout{left / 1s, (left % 1s).count()};
    pollfd stream{stream_.native_handle(), event, 0};
    ::ppoll(&stream, 1, &timeout, nullptr);
  }

  SystemClock clock_;
  asio::io_context io_{1};
  Stream stream_{io_};

  std::optional<RealtimeScope> priority_;
  Instant empty_at_ = clock_.now();
  Instant drained_at_ = Instant::min();
  bool precise_ = false;
  bool has_just_written_ = false;
  bool closed_ = false;
};

class TerminalLink final : public StreamLink<asio::posix::stream_descriptor> {
 public:
  TerminalLink(Descriptor terminal, std::string path) : path_(std::move(path)) {
    stream().assign(terminal.release());
    stream().non_blocking(true);
  }

 private:
  void on_end(error_code error) override {
    if (error == asio::error::would_block) throw LinkError(path_ + " takes no more bytes: nothing drains it");
    throw LinkError(
        fmt::format("{} is gone: unplugged, or closed at its far end ({})", path_, error.message()));
  }

  std::string path_;
};

tcp::resolver::results_type resolve(asio::io_context& io, const HostPort& server) {
  error_code error;
  auto addresses = tcp::resolver{io}.resolve(server.host, std::to_string(server.port),
                                             tcp::resolver::numeric_service, error);
  if (error) throw LinkError(fmt::format("cannot find the host '{}': {}", server.host, error.message()));
  return addresses;
}

class TcpLink final : public StreamLink<tcp::socket> {
 public:
  explicit TcpLink(const HostPort& server) : server_(server.describe()) {
    error_code error = asio::error::timed_out;
    asio::async_connect(stream(), resolve(io(), server),
                        [&](error_code result, const tcp::endpoint&) { error = result; });
    io().run_for(connect_timeout);
    if (error) {
      const std::string message = fmt::format("cannot connect to {}: {}", server_, error.message());
      if (error == asio::error::network_unreachable || error == asio::error::network_down)
        throw LinkError(message);
      throw ConnectionRefused(message);
    }
    stream().set_option(tcp::no_delay{true}, error);
    stream().non_blocking(true, error);
  }

 private:
  void on_end(error_code error) override {
    if (error == asio::error::network_unreachable || error == asio::error::network_down ||
        error == asio::error::host_unreachable) {
      throw LinkError(fmt::format("lost the way to {}: {}", server_, error.message()));
    }
  }

  std::string server_;
};

}  // namespace

std::unique_ptr<Link> terminal_link(Descriptor terminal, const std::string& path) {
  return std::make_unique<TerminalLink>(std::move(terminal), path);
}

std::unique_ptr<Link> connect_tcp(const HostPort& server) {
  return std::make_unique<TcpLink>(server);
}

HostPort resolved(const HostPort& server) {
  asio::io_context io;
  std::vector<asio::ip::address> addresses;
  for (const auto& entry : resolve(io, server)) addresses.push_back(entry.endpoint().address());
  return {std::min_element(addresses.begin(), addresses.end())->to_string(), server.port};
}

}  // namespace mbconform
