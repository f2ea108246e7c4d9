#include "harness/link/simulated_wire.hpp"

#include <algorithm>

namespace mbconform {
namespace {

std::uint8_t garbled(std::uint8_t value) {
  return low_byte(value ^ 0xA5U);
}

}  // namespace

void SimulatedWire::attach(SerialStation& station) {
  stations_->attach(station);
  auto* const accompanied = dynamic_cast<AccompaniedStation*>(&station);
  if (accompanied != nullptr && accompanied->companion() != nullptr) attach(*accompanied->companion());
}

void SimulatedWire::change_line(const LineSettings& before, const LineSettings& now) {
  character_ = now.character();
  bursts_.clear();
  stations_->change_line(before, now);
}

Instant SimulatedWire::host_sends(ByteView bytes, Instant start) {
  bursts_.push_back({nullptr, {std::max(start, host_free_), slice(bytes, 0)}});
  host_free_ = start_of(bursts_.back(), bytes.size());
  return host_free_;
}

Instant SimulatedWire::start_of(const Burst& burst, std::size_t index) const {
  return burst.emission.start + character_ * static_cast<Duration::rep>(index);
}

Instant SimulatedWire::release_of(const Burst& burst) const {
  return start_of(burst, burst.emission.bytes.size()) + burst.emission.driver_hold;
}

Instant SimulatedWire::earliest_event(bool host_can_wait) const {
  Instant next = stations_->next_timer();
  for (const Burst& burst : bursts_) {
    const std::size_t size = burst.emission.bytes.size();
    if (burst.ended == size) continue;
    const bool can_wait = host_can_wait && burst.source == nullptr && burst.started > 0;
    // A character ends as the next one starts, so one time serves for both.
    next = std::min(next, start_of(burst, can_wait ? std::max(burst.started, size - 1) : burst.started));
  }
  return next;
}

std::optional<SimulatedWire::Heard> SimulatedWire::step(Instant now) {
  bursts_.remove_if([&](const Burst& burst) {
    return burst.ended == burst.emission.bytes.size() && release_of(burst) + character_ < now;
  });
  if (SerialStation* station = stations_->due_at(now)) {
    for (Emission& emission : station->on_timer(now)) bursts_.push_back({station, std::move(emission)});
    return std::nullopt;
  }
  for (Burst& burst : bursts_) {
    if (burst.ended == burst.emission.bytes.size() || start_of(burst, burst.started) != now) continue;
    if (burst.ended < burst.started) return end_character(burst);
    start_character(burst);
    break;
  }
  return std::nullopt;
}

const SimulatedWire::Burst* SimulatedWire::collider(const Burst& burst, std::size_t index) const {
  const auto found = std::ranges::find_if(bursts_, [&](const Burst& other) {
    return other.source != burst.source && other.emission.start < start_of(burst, index + 1) &&
           start_of(burst, index) < release_of(other);
  });
  return found == bursts_.end() ? nullptr : &*found;
}

void SimulatedWire::start_character(Burst& burst) {
  const std::size_t index = burst.started++;
  const bool damaged = collider(burst, index) != nullptr;
  const std::uint8_t value = burst.emission.bytes[index];
  const bool others_send = std::ranges::any_of(bursts_, [&](const Burst& other) {
    return other.source != nullptr && other.source != burst.source &&
           other.started < other.emission.bytes.size();
  });
  stations_->on_character(burst.source, others_send, damaged ? garbled(value) : value, start_of(burst, index),
                          damaged);
}

std::optional<SimulatedWire::Heard> SimulatedWire::end_character(Burst& burst) {
  const std::size_t index = burst.ended++;
  const Burst* other = collider(burst, index);
  const bool host_is_sending = burst.source == nullptr || (other != nullptr && other->source == nullptr);
  if (host_is_sending && !echo_) return std::nullopt;
  const std::uint8_t value = burst.emission.bytes[index];
  return Heard{other != nullptr ? garbled(value) : value, start_of(burst, index + 1)};
}

}  // namespace mbconform
