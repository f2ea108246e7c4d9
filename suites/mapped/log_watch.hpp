#pragma once

#include "harness/api/device.hpp"
#include "harness/api/profile.hpp"

// Following a log in registers while entries are made.

namespace mbconform::mapped {

/// A log at one moment.
struct LogState {
  std::optional<std::uint32_t> total;
  std::optional<unsigned> pointer;
  /// Empty where only the counters were read.
  std::vector<Values> slots;
};

/// Follows a log while entries are made. Of the layouts that the profile leaves possible, it keeps those that
/// fit what it sees, and fails the case when none is left.
class LogWatch {
 public:
  /// With `entries_differ`, an entry that equals the one before it, or the one that it replaces, is missing.
  LogWatch(Device& device, Behaviours::RegisterLog log, bool entries_differ);

  const LogState& state() const { return state_; }
  /// Waits for the entry that has just been caused, and returns how many were made: the device may add its
  /// own. A single one is judged, unless `read_slots` is off now or was off the time before.
  unsigned follow(bool read_slots = true);
  /// Judges the sequence numbers of the entries that are there, and returns how many those are.
  unsigned judge_sequence();
  /// The slot that the next entry takes in the likeliest layout.
  unsigned next_slot() const;
  /// Whether a judged entry changed any slot.
  bool has_seen_change() const { return has_seen_change_; }
  /// Notes the layout, where the profile leaves it open and one is left.
  void note_layout() const;

 private:
  enum class Kind : std::uint8_t { ring, newest_first, newest_last };
  struct Layout {
    Kind kind{};
    unsigned newest = 0;
    /// It fits a total of two registers only if that has wrapped.
    bool has_wrapped = false;
  };

  LogState read_counters() const;
  LogState read_whole() const;
  unsigned entries_between(const LogState& before, const LogState& after) const;
  Layout advanced(Layout layout, unsigned entries) const;
  /// Why one entry cannot have turned the present state into `after`; empty if it can.
  std::string mismatch(Layout layout, const LogState& after) const;
  /// Fails with the likeliest layout's mismatch if no layout is without one.
  void keep_fitting(const std::function<std::string(Layout)>& mismatch_of);

  Device& device_;
  Behaviours::RegisterLog log_;
  bool entries_differ_;
  LogState state_;
  std::vector<Layout> layouts_;
  /// The log is known not to be empty.
  bool has_entry_ = false;
  bool has_seen_change_ = false;
};

/// The total of a log that has one.
std::uint32_t read_total(Device& device, const Behaviours::RegisterLog& log);

}  // namespace mbconform::mapped
