#include "harness/conversation/receiver.hpp"

#include <utility>

namespace mbconform {
namespace {

/// Far more than any honest device sends at once; it bounds what an endless stream costs.
constexpr std::size_t inbox_capacity = 4096;
constexpr Duration stop_check_period = 100ms;

/// Where `shown` hides a byte. A secret byte may equal the mask by chance, and is then known by its
/// neighbour.
std::vector<unsigned> masked_places(ByteView bytes, ByteView shown, ByteSpan checksum) {
  std::vector<unsigned> places;
  for (unsigned first = 0, end = 0; first < shown.size(); first = end + 1) {
    bool hides = false;
    for (end = first; end < shown.size() && shown[end] == mask_byte; ++end)
      hides = hides || bytes[end] != mask_byte;
    if (!hides && !(checksum.size > 0 && first <= checksum.offset && end >= checksum.end())) continue;
    for (unsigned place = first; place < end; ++place) places.push_back(place);
  }
  return places;
}

}  // namespace

bool is_glitch(const LinkTraits& traits, std::uint8_t byte) {
  return traits.may_glitch && (byte == 0x00 || byte == 0xFF);
}

Receiver::Receiver(Port& port, std::unique_ptr<Link> link, unsigned number)
    : port_(port), link_(std::move(link)), number_(number), last_arrival_(port.clock().now()) {
  port_.recorder().record(event_of(TrafficKind::opened), last_arrival_);
}

TrafficEvent Receiver::event_of(TrafficKind kind, ByteView bytes) const {
  return {.kind = kind, .framing = port_.traits().framing(), .connection = number_, .bytes = slice(bytes, 0)};
}

void Receiver::record_close() {
  if (!closed_) port_.recorder().record(event_of(TrafficKind::closed), port_.clock().now());
}

Window Receiver::write(ByteView bytes, ByteView shown) {
  const Window written = link_->write(bytes);
  TrafficEvent event = event_of(TrafficKind::sent, bytes);
  event.masked = masked_places(bytes, shown, port_.framer().checksum_span(bytes.size()));
  if (shown.empty()) shown = bytes;
  port_.recorder().record(event, written.earliest, shown);
  if (port_.echoes.value_or(std::exchange(watching_for_echo_, false))) {
    echo_shown_.resize(echo_due_.size());
    append(echo_due_, bytes);
    append(echo_shown_, shown);
  }
  return written;
}

bool Receiver::pull(Instant deadline) {
  while (!closed_ && inbox_.size() < inbox_capacity) {
    port_.recorder().check_stop();
    const Instant until = std::min(deadline, port_.clock().now() + stop_check_period);
    std::optional<Arrival> arrival = link_->read(until);
    if (!arrival) {
      if (until == deadline) break;
      continue;
    }
    closed_ = arrival->bytes.empty();
    const LinkTraits& traits = port_.traits();
    const bool continues = !closed_ && traits.has_serial_line() &&
                           arrival->when.latest - last_arrival_ <=
                               traits.line.wire_time(arrival->bytes.size()) + traits.line.character() / 4;
    last_arrival_ = arrival->when.latest;
    // Only an echo is shown otherwise than it came.
    Bytes shown(echo_due_.empty() ? 0 : arrival->bytes.size());
    for (std::size_t index = 0; index < arrival->bytes.size(); ++index) {
      const std::uint8_t byte = accept(arrival->bytes[index], arrival->when);
      if (!shown.empty()) shown[index] = byte;
    }
    TrafficEvent event = event_of(closed_ ? TrafficKind::closed_by_peer : TrafficKind::received);
    event.bytes = std::move(arrival->bytes);
    port_.recorder().record(event, last_arrival_, shown, continues);
    return !closed_;
  }
  return false;
}

void Receiver::listen_until(Instant deadline) {
  while (pull(deadline)) {
  }
}

void Receiver::listen_for_quiet(Duration quiet, Instant deadline) {
  while (pull(std::min(last_arrival_ + quiet, deadline))) {
  }
}

std::uint8_t Receiver::accept(std::uint8_t byte, Window when) {
  if (!echo_due_.empty()) {
    if (const std::size_t place = echo_matched_.size(); byte == echo_due_[place]) {
      echo_matched_.push_back(when);
      if (echo_matched_.size() == echo_due_.size()) {
        port_.echoes = true;
        echo_due_.clear();
        echo_matched_.clear();
      }
      return echo_shown_[place];
    }
    if (is_glitch(port_.traits(), byte) && (port_.echoes || echo_matched_.empty())) return byte;
    give_up_echo();
  }
  inbox_.push_back(byte);
  arrivals_.push_back(when);
  return byte;
}

void Receiver::give_up_echo() {
  if (port_.echoes) {
    echo_intact_ = false;
  } else {
    // It was no echo, but a reply that begins like its request.
    append(inbox_, slice(echo_due_, 0, echo_matched_.size()));
    arrivals_.insert(arrivals_.end(), echo_matched_.begin(), echo_matched_.end());
  }
  echo_due_.clear();
  echo_matched_.clear();
}

bool Receiver::finish_echo() {
  if (!echo_due_.empty()) give_up_echo();
  return std::exchange(echo_intact_, true);
}

Bytes Receiver::take(std::size_t count) {
  Bytes taken = slice(inbox_, 0, count);
  const auto size = static_cast<std::ptrdiff_t>(taken.size());
  inbox_.erase(inbox_.begin(), inbox_.begin() + size);
  arrivals_.erase(arrivals_.begin(), arrivals_.begin() + size);
  return taken;
}

}  // namespace mbconform
