#pragma once

#include <span>

#include "harness/result/traffic.hpp"

// How bytes that would give a password away are kept out of the traffic and the recording.

namespace mbconform {

/// A byte that is hidden from the record, and how a replay makes up for it.
struct Mask {
  enum class Kind : char {
    /// Sent: whatever the replay sends here stands in for it.
    secret = 's',
    /// Received: it repeats the secret byte of this number, counted from the start of the run.
    copy = 'c',
    /// Received: half of the CRC over this many bytes before it.
    crc_low = 'l',
    crc_high = 'h',
    /// Received, and never sent.
    lost = 'x',
  };

  unsigned place = 0;
  Kind kind = Kind::secret;
  unsigned number = 0;
};
using Masks = std::vector<Mask>;

class TrafficMask {
 public:
  virtual ~TrafficMask() = default;

  /// Masks the events, in which the places that are known to be secret are marked but still hold their bytes.
  /// Returns the masks of each write and arrival.
  virtual std::vector<Masks> mask(std::span<TrafficEvent> events) = 0;
  /// Whether these events can be masked now, without those that will follow: no secret lies across the cut.
  virtual bool can_cut_after(std::span<const TrafficEvent> events) const = 0;
  /// Returns whether it changed the text.
  virtual bool redact(std::string& text) const = 0;
};

}  // namespace mbconform
