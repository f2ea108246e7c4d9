#pragma once

#include "harness/link/transport.hpp"
#include "harness/recording/host.hpp"
#include "harness/recording/reused_list.hpp"

// Keeps the traffic of one bus, and logs it for --verbose.

namespace mbconform {

/// Only the device whose turn it is uses it.
class TrafficRecorder {
 public:
  /// `frame_log` gets a line for each frame. Traffic can be kept only with a `mask`.
  TrafficRecorder(Clock& clock, Host& host, Notify frame_log = {}, TrafficMask* mask = nullptr);

  Clock& clock() const { return clock_; }
  Host& host() const { return host_; }
  /// UTC, since 1970.
  Duration opened() const { return opened_; }
  /// Traffic goes to `log` from now on, and has `label` in the frame log. The log before it gets its traffic
  /// only now, once all of it has been searched for passwords.
  void record_into(std::vector<TrafficEvent>& log, std::string label);
  /// Gives the log its traffic so far if that has grown large, so that a long case does not fill the memory.
  /// Call it between two exchanges. Returns whether it did.
  bool flush_if_large();
  /// The event's time is taken from `time`. The frame log has `shown`, if it is given, in place of the bytes.
  /// An arrival that `continues` the one before it came without a pause on the line.
  void record(const TrafficEvent& event, Instant time, ByteView shown = {}, bool continues = false);
  /// Adds what a frame means to the frame log.
  template <class Meaning>
  void explain(const Meaning& meaning) const {
    if (frame_log_) log_meaning(meaning());
  }

  /// Clean-up goes on through an orderly stop.
  void set_cleaning_up(bool cleaning_up) { cleaning_up_ = cleaning_up; }
  /// Throws Interrupted if it is time to stop.
  void check_stop() const;

 private:
  static constexpr std::size_t events_per_flush = 2048;

  void flush();
  Bytes for_frame_log(const TrafficEvent& event, ByteView shown);
  void log_meaning(std::string text) const;
  std::string redacted(std::string text) const;

  Clock& clock_;
  Host& host_;
  Notify frame_log_;
  TrafficMask* mask_;
  Instant origin_;
  Duration opened_;
  ReusedList<TrafficEvent> unmasked_;
  /// For each of those, how many arrivals came before it without a pause, up to 2.
  std::vector<std::uint8_t> run_lengths_;
  std::size_t next_flush_ = events_per_flush;
  std::vector<TrafficEvent>* log_ = nullptr;
  std::string label_;
  bool cleaning_up_ = false;
  /// These two are kept only for the frame log.
  TrafficEvent last_sent_;
  std::size_t received_since_ = 0;
};

}  // namespace mbconform
