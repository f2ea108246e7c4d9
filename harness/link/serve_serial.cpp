#include <fcntl.h>
#include <fmt/core.h>
#include <termios.h>
#include <unistd.h>

#include <cstdlib>

#include "harness/link/serve.hpp"
#include "harness/link/simulated_wire.hpp"
#include "harness/link/stream_link.hpp"
#include "harness/link/system_clock.hpp"
#include "harness/link/terminal.hpp"
#include "harness/platform/stop.hpp"

namespace mbconform {
namespace {

namespace fs = std::filesystem;

void relay(Link& link, SerialStation& station, Duration character, const StopToken& stop) {
  const SystemClock clock;
  const RealtimeScope priority;
  SimulatedWire wire{character, false};
  wire.attach(station);
  while (!stop.is_requested()) {
    const Instant wake = std::min(wire.next_urgent_event(), clock.now() + 100ms);
    const std::optional<Arrival> arrival = link.read(wake);
    const Instant now = clock.now();
    if (arrival) wire.host_sends(arrival->bytes, now);
    Bytes due;
    for (Instant event = wire.next_event(); event <= now; event = wire.next_event()) {
      if (const auto heard = wire.step(event)) due.push_back(heard->value);
    }
    if (!due.empty()) link.write(due);
  }
}

/// A symbolic link that is removed at the end. It replaces a stale link, but never a file.
class TemporaryLink {
 public:
  TemporaryLink(fs::path link, const fs::path& target) : link_(std::move(link)) {
    std::error_code error;
    const fs::path old_target = fs::read_symlink(link_, error);
    if (!error && (old_target.parent_path() == target.parent_path() || !fs::exists(link_, error)))
      fs::remove(link_, error);
    fs::create_symlink(target, link_, error);
    if (error) throw LinkError(fmt::format("cannot make the link {}: {}", link_.string(), error.message()));
  }
  TemporaryLink(const TemporaryLink&) = delete;
  TemporaryLink& operator=(const TemporaryLink&) = delete;
  ~TemporaryLink() { ::unlink(link_.c_str()); }

 private:
  fs::path link_;
};

}  // namespace

void serve_pty(SerialStation& station, const fs::path& link, const LineSettings& line,
               const OnReady& on_ready, const StopToken& stop) {
  Descriptor master{::posix_openpt(O_RDWR | O_NOCTTY | O_CLOEXEC)};
  if (!master || ::grantpt(master.get()) != 0 || ::unlockpt(master.get()) != 0) {
    throw LinkError("cannot make a pty: " + error_text());
  }
  const fs::path node = ::ptsname(master.get());
  // Held open, so that the master sees no hang-up between clients. A pty drops the parity bit, and a client
  // that asks for one gets an error unless its call changes something else too: hence a speed that none uses.
  const OpenTerminal held = open_terminal(node, LineSettings{.baud = 50});
  const TemporaryLink published{link, node};
  const std::unique_ptr<Link> stream = terminal_link(std::move(master), node);
  on_ready(fmt::format("{} ({}) at {}", link.string(), node.string(), line.describe()));
  relay(*stream, station, line.character(), stop);
}

void serve_serial(SerialStation& station, Transport& port, const OnReady& on_ready, const StopToken& stop) {
  const std::unique_ptr<Link> link = port.open();
  on_ready(port.describe());
  relay(*link, station, Duration::zero(), stop);
}

}  // namespace mbconform
