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
  host_.apply_masks(mask_->mask(unmasked_));
  // A UART hands over each byte alone. The first one's time and the last one's say all about such a run.
  constexpr std::size_t longest_run = 256;
  for (std::size_t index = 0; index < unmasked_.size(); ++index) {
    TrafficEvent& event = unmasked_[index];
    if (run_lengths_[index] < 2 || log_->back().bytes.size() >= longest_run) {
      log_->push_back(std::move(event));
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
  log_ = &log;
  label_ = std::move(label);
}

void TrafficRecorder::record(TrafficEvent event, Instant time, ByteView shown, bool continues) {
  event.time = time - origin_;
  if (frame_log_) {
    frame_log_(fmt::format("{} {:11.6f} {:<8} {}", label_, std::chrono::duration<double>(event.time).count(),
                           name_of(event.kind), redacted(to_hex(shown.empty() ? event.bytes : shown))));
  }
  if (log_ == nullptr) return;
  const bool goes_on = continues && !unmasked_.empty() && unmasked_.back().kind == TrafficKind::received &&
                       unmasked_.back().connection == event.connection &&
                       unmasked_.back().framing == event.framing;
  run_lengths_.push_back(!goes_on ? 0 : run_lengths_.back() == 0 ? 1 : 2);
  unmasked_.push_back(std::move(event));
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
