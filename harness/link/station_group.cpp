#include "harness/link/station_group.hpp"

#include <algorithm>

namespace mbconform {

void StationGroup::attach(SerialStation& station) {
  all_.push_back(&station);
  active_.push_back(&station);
  station.on_attach(weak_from_this());
}

void StationGroup::change_line(const LineSettings& before, const LineSettings& now) {
  frame_.reset();
  sharing_.clear();
  active_ = all_;
  for (SerialStation* station : all_) station->on_host_line(before, now);
}

void StationGroup::leave_shared_frame(const SerialStation& station) {
  if (std::erase(sharing_, &station) > 0) activate(station);
}

void StationGroup::on_character(const SerialStation* source, bool others_send, std::uint8_t value,
                                Instant start, bool damaged) {
  if (!frame_) {
    // A station does not hear itself, so one that sends during the frame could not share it.
    if (others_send) {
      active_ = all_;
    } else {
      start_shared_frame(source, start);
    }
  }
  if (frame_) frame_->add(value, start, damaged, timing_);
  for (SerialStation* station : active_) {
    if (station != source) station->on_character(value, start, damaged);
  }
}

Instant StationGroup::next_timer() const {
  Instant next = frame_deadline();
  for (const SerialStation* station : active_) next = std::min(next, station->next_timer().value_or(next));
  return next;
}

SerialStation* StationGroup::due_at(Instant now) {
  if (frame_deadline() == now) finish_shared_frame();
  const auto due = std::ranges::find_if(
      active_, [&](const SerialStation* station) { return station->next_timer() == now; });
  return due == active_.end() ? nullptr : *due;
}

void StationGroup::start_shared_frame(const SerialStation* source, Instant start) {
  active_.clear();
  for (SerialStation* station : all_) {
    const FrameTiming* timing = station == source ? nullptr : station->idle_timing(start);
    if (timing != nullptr && sharing_.empty()) timing_ = *timing;
    (timing != nullptr && *timing == timing_ ? sharing_ : active_).push_back(station);
  }
  if (!sharing_.empty()) frame_.emplace(start);
}

void StationGroup::finish_shared_frame() {
  for (SerialStation* station : sharing_) {
    if (station->on_frame(*frame_) == SerialStation::Timer::set) activate(*station);
  }
  sharing_.clear();
  frame_.reset();
}

void StationGroup::activate(const SerialStation& station) {
  auto place = active_.begin();
  for (SerialStation* other : all_) {
    if (other == &station) {
      active_.insert(place, other);
      return;
    }
    if (place != active_.end() && *place == other) ++place;
  }
}

}  // namespace mbconform
