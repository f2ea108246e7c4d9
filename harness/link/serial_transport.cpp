#include "harness/link/serial_transport.hpp"

#include <fmt/core.h>
#include <linux/serial.h>
#include <sys/ioctl.h>

#include "harness/input/text.hpp"
#include "harness/link/port_info.hpp"
#include "harness/link/stream_link.hpp"
#include "harness/link/system_clock.hpp"
#include "harness/link/terminal.hpp"

namespace mbconform {
namespace {

constexpr Duration usb_frame = 1ms;

/// A terminal link that also looks after the direction of an RS-485 driver.
class SerialLink final : public Link {
 public:
  SerialLink(OpenTerminal terminal, const SerialOptions& options, LinkTraits traits)
      : path_(options.path),
        traits_(std::move(traits)),
        toggles_rts_(options.direction == Direction::rts),
        handle_(terminal.descriptor.get()),
        keep_alive_(std::move(terminal.keep_alive)),
        stream_(terminal_link(std::move(terminal.descriptor), path_)) {
    if (options.direction == Direction::kernel) enable_kernel_rs485();
    if (toggles_rts_) set_rts(false);
  }

  ~SerialLink() override {
    if (old_rs485_) ::ioctl(handle_, TIOCSRS485, &*old_rs485_);
  }

  Window write(ByteView bytes) override {
    if (!toggles_rts_) return stream_->write(bytes);
    set_rts(true);
    const Window written = stream_->write(bytes);
    // Computed, because tcdrain returns too early on some adapters and far too late on others.
    SystemClock{}.sleep_until(written.latest + usb_frame + traits_.transfer_time(bytes.size()).high);
    set_rts(false);
    return written;
  }

  std::optional<Arrival> read(Instant deadline) override { return stream_->read(deadline); }
  void set_precise(bool precise) override { stream_->set_precise(precise); }

 private:
  void enable_kernel_rs485() {
    serial_rs485 settings{};
    const bool known = ::ioctl(handle_, TIOCGRS485, &settings) == 0;
    const serial_rs485 old = settings;
    // A polarity that the board already defines is kept.
    if ((settings.flags & (SER_RS485_RTS_ON_SEND | SER_RS485_RTS_AFTER_SEND)) == 0)
      settings.flags |= SER_RS485_RTS_ON_SEND;
    settings.flags |= SER_RS485_ENABLED;
    if (!known || ::ioctl(handle_, TIOCSRS485, &settings) != 0) {
      throw LinkError(fmt::format("the driver of {} has no kernel RS-485 mode: {}", path_, error_text()));
    }
    old_rs485_ = old;
  }

  void set_rts(bool sending) const {
    const int line = TIOCM_RTS;
    if (::ioctl(handle_, sending ? TIOCMBIS : TIOCMBIC, &line) != 0) {
      throw LinkError(fmt::format("cannot switch RTS of {}: {}", path_, error_text()));
    }
  }

  std::string path_;
  LinkTraits traits_;
  bool toggles_rts_;
  int handle_;
  std::shared_ptr<void> keep_alive_;
  std::unique_ptr<Link> stream_;
  std::optional<serial_rs485> old_rs485_;
};

class SerialTransport final : public Transport {
 public:
  explicit SerialTransport(const SerialOptions& options)
      : options_(options),
        node_(resolve_port(options.path)),
        timer_(node_),
        traits_(serial_traits(options, is_pty(node_), timer_.original(), timer_.current())) {}

  const LinkTraits& traits() const override { return traits_; }

  std::string describe() const override {
    std::string text = fmt::format("{} at {}", options_.path.string(), options_.line.describe());
    const std::string driver = port_info(node_).driver;
    return driver.empty() ? text : fmt::format("{} (driver {}, kernel {})", text, driver, kernel_release());
  }

  std::unique_ptr<Link> open() override {
    OpenTerminal terminal = open_terminal(node_, options_.line);
    if (terminal.keep_alive && options_.log)
      options_.log(fmt::format("opened {} through libserialport", node_.string()));
    return std::make_unique<SerialLink>(std::move(terminal), options_, traits_);
  }

  bool can_set_line() const override { return true; }

  void set_line(const LineSettings& line) override {
    options_.line = line;
    traits_ = serial_traits(options_, is_pty(node_), timer_.original(), timer_.current());
  }

 private:
  SerialOptions options_;
  std::filesystem::path node_;
  LatencyTimerGuard timer_;
  LinkTraits traits_;
};

}  // namespace

LinkTraits serial_traits(const SerialOptions& options, bool pty, std::optional<Duration> timer_found,
                         std::optional<Duration> timer_now) {
  LinkTraits traits{.medium = pty ? Medium::pty : Medium::wire,
                    .line = options.line,
                    .baud_tolerance = 1,
                    .may_glitch = !pty && !options.biased};
  if (timer_now) {
    traits.receive_latency = *timer_now + usb_frame;
    traits.latency_source = fmt::format("the driver's latency timer of {}", format_duration(*timer_now));
    if (timer_now != timer_found)
      traits.latency_source += fmt::format(", lowered from {}", format_duration(*timer_found));
  } else if (options.stated_latency) {
    traits.receive_latency = *options.stated_latency;
    traits.latency_source = "stated for the rig";
  } else if (pty) {
    traits.receive_latency = 5ms;
    traits.latency_source = "assumed for a pty and the program that relays it";
  } else {
    // The worst of the common adapters: a 16 ms timer, or 32 bytes held back.
    traits.receive_latency = 16ms + usb_frame + options.line.wire_time(32);
    traits.latency_source = "assumed at its worst, as the driver does not tell";
  }
  traits.send_latency = pty ? traits.receive_latency : std::min(traits.receive_latency, usb_frame);
  if (options.direction == Direction::rts) {
    traits.receive_latency += 10ms;
    traits.send_latency += 10ms;
    traits.latency_source += ", plus 10 ms for switching RTS in software";
  }
  return traits;
}

std::unique_ptr<Transport> serial_transport(const SerialOptions& options) {
  return std::make_unique<SerialTransport>(options);
}

}  // namespace mbconform
