#include "harness/link/stream_link.hpp"

#include <fmt/core.h>
#include <poll.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <boost/asio/connect.hpp>
#include <boost/asio/io_context.hpp>
#include <boost/asio/ip/tcp.hpp>
#include <boost/asio/posix/stream_descriptor.hpp>
#include <thread>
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
/// A read that took all there was also serves as the look for stray bytes before a request that follows this
/// soon. What comes in between is still read, with the next reply, as it would be if it came just after that
/// look.
constexpr Duration fresh_look = 20us;

/// Held by each link that is measuring. Many at once look less often, or they would starve each other.
class Precision {
 public:
  Precision() { ++holders; }
  Precision(const Precision&) = delete;
  Precision& operator=(const Precision&) = delete;
  ~Precision() { --holders; }

  static Duration slice() {
    static const unsigned cores = std::max(std::thread::hardware_concurrency(), 1U);
    return precise_slice * std::clamp(holders / (2 * cores), 1U, 4U);
  }

 private:
  static inline std::atomic<unsigned> holders = 0;
  RealtimeScope priority_;
};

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
    if (!closed_ && deadline <= drained_at_ + fresh_look) return std::nullopt;
    // Right after a write, or a read that took all there was, nothing new is there, so the first look is
    // saved.
    const Instant called = clock_.now();
    const bool is_empty = std::exchange(has_just_written_, false) || called < drained_at_ + precise_slice;
    Waited waited = is_empty && !closed_ && called < deadline ? await_input(deadline) : Waited::woken;
    while (!closed_) {
      if (waited == Waited::in_vain) return std::nullopt;
      const bool stalled = waited == Waited::stalled;
      const Instant before = clock_.now();
      error_code error;
      const std::size_t count = stream_.read_some(asio::buffer(buffer), error);
      const Window when{empty_at_, clock_.now()};
      if (error && error != asio::error::would_block) {
        end(error);
        break;
      }
      // A stall may have held the driver up too, so the first look after one proves nothing.
      const bool drained = !stalled && count < buffer.size();
      if (drained) empty_at_ = before;
      if (drained && count > 0 && when.latest - before < precise_slice) drained_at_ = when.latest;
      if (count > 0) return Arrival{slice(buffer, 0, count), when};
      if (before < deadline) {
        waited = await_input(deadline);
      } else if (stalled) {
        await(POLLIN, when.latest + precise_slice);
        waited = Waited::woken;
      } else {
        return std::nullopt;
      }
    }
    return Arrival{{}, {empty_at_, clock_.now()}};
  }

  void set_precise(bool precise) override {
    if (!precise) precision_.reset();
    if (precise && !precision_) precision_.emplace();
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

  enum class Waited : std::uint8_t { woken, stalled, in_vain };

  Waited await_input(Instant deadline) {
    while (true) {
      const Instant wake = precision_ ? std::min(clock_.now() + Precision::slice(), deadline) : deadline;
      const bool timed_out = await(POLLIN, wake);
      if (clock_.now() > wake + stall_threshold) return Waited::stalled;
      if (!timed_out) return Waited::woken;
      // A wait that times out has looked once more at its end.
      empty_at_ = wake;
      if (wake == deadline) return Waited::in_vain;
    }
  }

  /// Returns whether it timed out. Asio has no wait with a deadline but through a timer and its reactor,
  /// which costs four more system calls.
  bool await(short event, Instant deadline) {
    const Duration left = std::max(deadline - clock_.now(), Duration::zero());
    const timespec timeout{left / 1s, (left % 1s).count()};
    pollfd stream{stream_.native_handle(), event, 0};
    return ::ppoll(&stream, 1, &timeout, nullptr) == 0;
  }

  SystemClock clock_;
  asio::io_context io_{1};
  Stream stream_{io_};

  std::optional<Precision> precision_;
  Instant empty_at_ = clock_.now();
  Instant drained_at_ = Instant::min();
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
