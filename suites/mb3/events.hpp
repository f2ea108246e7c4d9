#pragma once

#include "suites/mb3/dates.hpp"
#include "suites/mb3/manual.hpp"

// Reading the event log, and waiting for new events.

namespace mbconform::mb3 {

/// An event's class in the high byte and its subclass in the low one, by appendix A.
enum class EventCode : std::uint16_t {
  remote_operation = 0x0112,
  timed_operation = 0x0113,
  power_on = 0x0401,
  log_cleared = 0x0404,
  setting_changed = 0x0405,
};

struct Event {
  EventCode code{};
  std::optional<Date> stamp;
  /// Tells opening from closing, and an alarm from its end.
  std::uint8_t position = 0;

  static Event from_record(const Values& record);
};

/// "4/5"
std::string describe(EventCode code);

/// Finds new events by what changes in the log, since the manual does not say in which order its slots are.
class EventWatch {
 public:
  explicit EventWatch(Device& device);

  std::uint32_t total() const { return total_; }
  const std::vector<Values>& records() const { return records_; }
  /// Waits for the total to change, and returns the events since the last look.
  std::vector<Event> take_new();
  /// One of them that has this code. Fails if none has.
  Event expect_new(EventCode code, std::string_view cause);
  /// When take_new saw the total change.
  Instant seen_at() const { return seen_at_; }

 private:
  void read();

  Device& device_;
  std::uint32_t total_ = 0;
  std::vector<Values> records_;
  Instant seen_at_{};
};

std::uint32_t read_event_total(Device& device);
/// Changes the spare setting, which the clean-up puts back.
Exchange change_a_setting(Device& device);

}  // namespace mbconform::mb3
