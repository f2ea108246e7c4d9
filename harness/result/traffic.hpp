#pragma once

#include <chrono>
#include <filesystem>
#include <memory>
#include <mutex>
#include <optional>

#include "harness/modbus/bytes.hpp"
#include "harness/modbus/types.hpp"
#include "harness/platform/files.hpp"

// The bytes that were sent and received, and the file that holds them so that a long run does not fill the
// memory.

namespace mbconform {

enum class TrafficKind : std::uint8_t { sent, received, opened, closed, closed_by_peer };

std::string_view name_of(TrafficKind kind);

struct TrafficEvent {
  /// On the monotonic clock, since the bus was opened.
  std::chrono::nanoseconds time{};
  TrafficKind kind{};
  /// A simulated device has links of several framings.
  Framing framing = Framing::rtu;
  unsigned connection = 0;
  Bytes bytes;
  /// The places in `bytes` that do not show what was on the line, since that would give a password away.
  std::vector<unsigned> masked;
};

/// A temporary file for the traffic of one run. Any thread may use it.
class TrafficFile {
 public:
  /// Throws std::system_error.
  explicit TrafficFile(const std::filesystem::path& folder);

  /// Returns where the bytes start, or nothing once a write has failed.
  std::optional<std::size_t> append(std::string_view bytes);
  /// Throws std::system_error.
  std::string read(std::size_t offset, std::size_t size) const;

 private:
  File file_;
  std::mutex mutex_;
  std::optional<std::size_t> size_ = 0;
};

/// The traffic of one attempt. Its older part may be in a TrafficFile.
class TrafficLog {
 public:
  bool empty() const { return stored_.empty() && events_.empty(); }
  /// A copy of all.
  std::vector<TrafficEvent> events() const;
  /// Brings all into memory, to be changed.
  std::vector<TrafficEvent>& edit();
  /// The part that is in memory, to which new events are added.
  std::vector<TrafficEvent>& newest() { return events_; }
  /// Of the link that the attempt ran on.
  Framing framing() const { return events_.empty() ? stored_framing_ : events_.back().framing; }
  /// The earliest time of an event.
  std::chrono::nanoseconds start() const;

  /// Frees the memory. Without a file, or if the disk is full, the events stay where they are.
  void move_to(const std::shared_ptr<TrafficFile>& file);

 private:
  struct Stored {
    std::shared_ptr<const TrafficFile> file;
    std::size_t offset = 0;
    std::size_t size = 0;
    std::chrono::nanoseconds start{};
  };

  std::vector<Stored> stored_;
  Framing stored_framing_ = Framing::rtu;
  std::vector<TrafficEvent> events_;
};

}  // namespace mbconform
