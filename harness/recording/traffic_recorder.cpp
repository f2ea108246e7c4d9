#include "harness/recording/traffic_recorder.hpp"

#include <fmt/core.h>

namespace mbconform {

TrafficRecorder::TrafficRecorder(Clock& clock, Host& host, Notify frame_log, TrafficMask* mask)
    : clock_(clock),
      host_(host),
      frame_log_(std::move(frame_log)),
      mask_(mask),
      origin_(clock.now()),
      opened_(host.calendar()) {}

void TrafficRecorder::record_into(std::vector<TrafficEvent>& log, std::string label) {
  if (mask_ == nullptr) throw std::logic_error("traffic cannot be kept without a mask for passwords");
  flush();
  log_ = &log;
  label_ = std::move(label);
}

bool TrafficRecorder::flush_if_large() {
  if (unmasked_.items().size() < next_flush_) return false;
  if (!mask_->can_cut_after(unmasked_.items())) {
    next_flush_ = unmasked_.items().size() * 5 / 4;
    return false;
  }
  flush();
  return true;
}

void TrafficRecorder::flush() {
  const std::span<TrafficEvent> events = unmasked_.items();
  host_.apply_masks(mask_->mask(events));
  // A UART hands over each byte alone. The first one's time and the last one's say all about such a run.
  constexpr std::size_t longest_run = 256;
  for (std::size_t index = 0; index < events.size(); ++index) {
    const TrafficEvent& event = events[index];
    if (run_lengths_[index] < 2 || log_->back().bytes.size() >= longest_run) {
      log_->push_back(event);
      continue;
    }
    TrafficEvent& run = log_->back();
    for (const unsigned place : event.masked)
      run.masked.push_back(place + static_cast<unsigned>(run.bytes.size()));
    append(run.bytes, event.bytes);
    run.time = event.time;
  }
  unmasked_.clear();
  run_lengths_.clear();
  next_flush_ = events_per_flush;
}

void TrafficRecorder::record(const TrafficEvent& event, Instant time, ByteView shown, bool continues) {
  if (frame_log_) {
    frame_log_(fmt::format("{} {:11.6f} {:<8} {}", label_,
                           std::chrono::duration<double>(time - origin_).count(), name_of(event.kind),
                           redacted(to_hex(for_frame_log(event, shown)))));
  }
  if (log_ == nullptr) return;
  const TrafficEvent* last = unmasked_.last();
  const bool goes_on = continues && last != nullptr && last->kind == TrafficKind::received &&
                       last->connection == event.connection && last->framing == event.framing;
  run_lengths_.push_back(!goes_on ? 0 : run_lengths_.back() == 0 ? 1 : 2);
  unmasked_.add(event).time = time - origin_;
}

Bytes TrafficRecorder::for_frame_log(const TrafficEvent& event, ByteView shown) {
  Bytes bytes = shown.empty() ? event.bytes : slice(shown, 0);
  if (event.kind == TrafficKind::sent) {
    last_sent_ = event;
    received_since_ = 0;
  }
  // The reply to a write of one register repeats the request, and so does an adapter's echo before it.
  for (std::size_t index = 0;
       event.kind == TrafficKind::received && !last_sent_.masked.empty() && index < bytes.size(); ++index) {
    const std::size_t place = received_since_++ % last_sent_.bytes.size();
    if (std::ranges::count(last_sent_.masked, place) > 0 && bytes[index] == last_sent_.bytes[place])
      bytes[index] = mask_byte;
  }
  return bytes;
}

std::string TrafficRecorder::redacted(std::string text) const {
  if (mask_ != nullptr) mask_->redact(text);
  return text;
}

void TrafficRecorder::log_meaning(std::string text) const {
  frame_log_(fmt::format("{} {:>20} {}", label_, "=", redacted(std::move(text))));
}

void TrafficRecorder::check_stop() const {
  if (host_.stop() >= (cleaning_up_ ? StopRequest::urgent : StopRequest::orderly)) throw Interrupted{};
}

}  // namespace mbconform
