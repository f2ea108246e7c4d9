#pragma once

#include <algorithm>

#include "suites/schneider/log_reader.hpp"

// Making a device add entries to a log, and checking the log after each one.

namespace mbconform::schneider {

/// Enough to fill any log, and far short of wearing out a breaker for the sake of a wrap.
inline constexpr unsigned most_operations = 250;

enum class Stimulus : std::uint8_t {
  min_max_reset,
  output_pulse,
  switching,
  alarm,
  earth_leakage_test,
  trip
};

struct Source {
  Stimulus stimulus{};
  /// For messages: "a trip".
  std::string name;
  Effect effects = Effect::erase;
  /// For each time; and once, for getting ready and for leaving the breaker safe.
  unsigned operations = 0;
  unsigned extra_operations = 0;
  std::vector<std::string> actions;
  /// How many entries to reckon with each time, until the device has shown it.
  unsigned usual_entries = 1;
  /// If entries appear, one of them has one of these codes. Empty where the manual lists none.
  std::vector<std::uint16_t> codes;
};

/// Applies the stimulus once, and says whether the manual promises an entry for it. Mostly it does not: the
/// link is inferred from the names of the events.
using Raise = std::function<bool()>;

/// Raises entries, and judges the log after each time.
class LogFiller {
 public:
  using Look = std::function<LogSnapshot(Depth)>;
  /// Gives what the clock that stamps the entries shows, if a register shows it.
  using StampClock = std::function<std::optional<DeviceTime>()>;

  LogFiller(Device& device, const Log& layout, Look look, const Source& source, const Raise& raise)
      : device_(device), layout_(layout), look_(std::move(look)), source_(source), raise_(raise) {}

  /// Judges the order, form, codes and stamps of what two stimuli add.
  void raise_two_entries(const StampClock& read_clock, Dates dates);
  /// Fills the log, and adds to it once more.
  void overfill();
  /// Goes on until the log's cycle has started again.
  void pass_wrap();

 private:
  void look(Depth depth) { log_ = look_(depth); }

  /// Skips the case, with its need, if that many more entries are out of reach.
  void require_reach(unsigned entries) const;

  /// Returns how many entries have joined, which is at least one: a stimulus that the log ignores ends the
  /// case.
  unsigned add_entries(Depth depth);

  /// What leaving the breaker safe may still take.
  unsigned spare_operations() const { return std::min(source_.extra_operations, 1U); }

  Device& device_;
  const Log& layout_;
  Look look_;
  const Source& source_;
  const Raise& raise_;
  LogSnapshot log_;
  unsigned stimuli_ = 0;
  unsigned logged_stimuli_ = 0;
  unsigned entries_ = 0;
};

}  // namespace mbconform::schneider
