#pragma once

#include "harness/link/endpoints.hpp"

// The stations of one simulated wire, with one receiver that collects a frame for all the idle ones.

namespace mbconform {

/// Each station behaves exactly as if it got every character and were asked for every timer. But a station
/// that is idle when a frame starts costs two calls for the whole frame, which keeps a large bus fast.
class StationGroup : public std::enable_shared_from_this<StationGroup> {
 public:
  void attach(SerialStation& station);
  void change_line(const LineSettings& before, const LineSettings& now);
  /// `station` has lost what it has received so far, and gets the rest of the frame character by character.
  void leave_shared_frame(const SerialStation& station);

  /// To all but `source`. With `others_send`, another station has characters left to send.
  void on_character(const SerialStation* source, bool others_send, std::uint8_t value, Instant start,
                    bool damaged);
  /// Instant::max() if there is none.
  Instant next_timer() const;
  /// Completes the shared frame if that is due. Then returns the first station whose timer is due, or null.
  SerialStation* due_at(Instant now);

 private:
  /// Sorts the stations into `active_` and `sharing_`.
  void start_shared_frame(const SerialStation* source, Instant start);
  void finish_shared_frame();
  void activate(const SerialStation& station);
  Instant frame_deadline() const { return frame_ ? frame_->end() + timing_.silence : Instant::max(); }

  std::vector<SerialStation*> all_;
  /// In the order of `all_`, which decides between timers of the same instant. No other station has a timer.
  std::vector<SerialStation*> active_;
  /// Those that wait for `frame_`.
  std::vector<SerialStation*> sharing_;
  std::optional<SerialFrame> frame_;
  FrameTiming timing_;
};

}  // namespace mbconform
