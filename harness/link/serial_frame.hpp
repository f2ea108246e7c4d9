#pragma once

#include <optional>

#include "harness/link/time.hpp"
#include "harness/modbus/bytes.hpp"
#include "harness/modbus/crc.hpp"
#include "harness/modbus/types.hpp"

// The characters between two silences on a serial line, as a simulated station receives them.

namespace mbconform {

/// How a receiver cuts characters into frames. A gap runs from one character's end to the next one's start.
struct FrameTiming {
  Duration character{};
  /// A longer gap spoils the frame.
  Duration longest_gap{};
  /// A gap of this length ends the frame.
  Duration silence{};

  bool operator==(const FrameTiming&) const = default;
};

class SerialFrame {
 public:
  explicit SerialFrame(Instant start) : start_(start), end_(start) { bytes_.reserve(usual_most_bytes); }

  void add(std::uint8_t value, Instant start, bool damaged, const FrameTiming& timing) {
    if (damaged || start - end_ > timing.longest_gap) spoil();
    if (bytes_.size() < most_bytes_kept) bytes_.push_back(value);
    end_ = start + timing.character;
    expected_crc_.reset();
  }
  void spoil() { is_spoiled_ = true; }
  /// Other bytes, received at the same time and in the same condition.
  SerialFrame with_bytes(Bytes bytes) const {
    SerialFrame other = *this;
    other.bytes_ = std::move(bytes);
    other.expected_crc_.reset();
    return other;
  }

  ByteView bytes() const { return bytes_; }
  Instant start() const { return start_; }
  /// The end of the last character.
  Instant end() const { return end_; }
  /// It had a damaged character, or too long a gap.
  bool is_spoiled() const { return is_spoiled_; }
  UnitId address() const { return UnitId{bytes_[0]}; }

  // These two need an address, a function and a CRC.
  ByteView pdu() const { return bytes().subspan(1, bytes_.size() - 3); }
  /// What the last two bytes should be. It is computed once, however many stations ask.
  std::uint16_t expected_crc() const {
    if (!expected_crc_) expected_crc_ = crc16(bytes().first(bytes_.size() - 2));
    return *expected_crc_;
  }

 private:
  static constexpr std::size_t usual_most_bytes = 256;
  /// Bounds the memory that endless noise can take.
  static constexpr std::size_t most_bytes_kept = 4 * usual_most_bytes;

  Bytes bytes_;
  Instant start_;
  Instant end_;
  bool is_spoiled_ = false;
  mutable std::optional<std::uint16_t> expected_crc_;
};

}  // namespace mbconform
