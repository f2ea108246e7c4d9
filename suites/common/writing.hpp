#pragma once

#include "harness/api/device.hpp"

// Holds the steps that the cases about writes share.

namespace mbconform {
struct Trigger;
}

namespace mbconform::common {

Values random_values(Device& device, Table table, unsigned count);
/// Every bit of every item flipped.
Values inverted(Table table, Values values);

/// Writes with as many valid requests of `function` as it takes, and returns the last. A refusal fails the
/// case.
Exchange store(Device& device, Function function, Span span, const Values& values);
Values read_records(Device& device, RecordSpan span);

/// A setting for which the profile names two values, if `function` can write it and has no scratch item.
const Trigger* fallback_setting(const Profile& profile, Function function);

/// One item that a write function can change: one of its longest scratch block or of the scratch file,
/// or else the fallback setting.
class ScratchItem {
 public:
  /// The profile must have a plain_request or a spare_setting for `function`.
  ScratchItem(Device& device, Function function);

  std::uint16_t read() const;
  Bytes write_request(std::uint16_t value) const;
  /// A value other than `value`.
  std::uint16_t other_than(std::uint16_t value) const;

  /// Changes the item and sees it changed, and returns its new value. A refusal means nothing from a device
  /// that refuses this too, so the case is then inconclusive.
  std::uint16_t check_writable() const;

 private:
  Device& device_;
  Function function_;
  const Trigger* fallback_;
  /// Nothing for a file record.
  std::optional<Span> span_;
  std::uint16_t record_ = 0;
};

}  // namespace mbconform::common
