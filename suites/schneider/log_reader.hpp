#pragma once

#include "suites/schneider/manual.hpp"

// Logs in registers and files, read into one form.

namespace mbconform::schneider {

/// Of a log that a command gets.
inline constexpr unsigned events_per_reply = 10;

/// A number that steps with each entry and starts again: a counter, a ring's pointer or a sequence number.
struct Cycle {
  std::string_view name;
  unsigned lowest = 0;
  unsigned highest = 0;

  unsigned steps(unsigned from, unsigned to) const;
  unsigned after(unsigned from, unsigned count) const;
};
std::optional<Cycle> cycle_of(const Log& log);

/// How many entries a snapshot can hold: for events read by command, one reply's worth.
unsigned capacity_of(const Log& log);

struct LogSnapshot {
  unsigned size = 0;
  /// Newest first. Empty for a file of which only the status was read.
  std::vector<Values> entries;
  /// The records that hold no entry.
  std::vector<Values> unused;
  /// Where the log's cycle stands.
  unsigned mark = 0;

  bool operator==(const LogSnapshot&) const = default;
};

/// Reading a file takes a request for each record, so often only its status is read. For a log in
/// registers, `status` may leave out unused records.
enum class Depth : std::uint8_t { status, whole };

/// The registers that describe a file's content.
struct FileStatus {
  unsigned count = 0;
  unsigned first = 0;
  unsigned last = 0;

  bool operator==(const FileStatus&) const = default;
};

/// Reads one log, at the unit that the device is turned to when the reader is made.
class LogReader {
 public:
  /// Gets a file's record by its number.
  using Fetch = std::function<Values(unsigned)>;

  /// Without `fetch`, function 20 reads the records.
  LogReader(Device& device, const Manual& manual, const Log& log, Fetch fetch = {})
      : device_(&device),
        manual_(manual),
        log_(&log),
        unit_(device.addresses().selected_unit()),
        fetch_(std::move(fetch)) {}

  /// Turned to the log's unit.
  Device& device() const;
  const Log& log() const { return *log_; }
  const Manual& manual() const { return manual_; }
  Dates dates() const { return manual_.dates; }
  std::uint16_t word(WireAddress address) const { return manual_.read(device(), RegisterNumber{address}); }

  /// Reads again if the log changes meanwhile. Fails if its count, pointer or sequence numbers make no sense.
  LogSnapshot read(Depth depth = Depth::whole) const;
  /// Skips the case if the file is switched off.
  FileStatus status() const;
  Values record(unsigned number) const;

 private:
  std::vector<Values> read_records(Depth depth) const;
  LogSnapshot read_newest_first(Depth depth) const;
  LogSnapshot read_ring() const;
  LogSnapshot read_file_status() const;
  LogSnapshot read_once(Depth depth) const;
  bool has_same_head(const LogSnapshot& snapshot) const;

  Device* device_;
  Manual manual_;
  const Log* log_;
  std::string unit_;
  Fetch fetch_;
};

Values part_of(const Values& words, std::size_t offset, std::size_t count);
/// The register of a record that says what happened.
std::uint16_t code_of(const Log& log, const Values& entry);
std::optional<DeviceTime> stamp_of(const Log& log, const Values& entry, Dates dates = Dates::from_1980);
/// Its registers in hex.
std::string describe_entry(const Values& entry);
/// Fails unless each field is within its bounds or "not applicable", and each date exists.
void expect_well_formed(const Log& log, const Values& entry, Dates dates = Dates::from_1980);

}  // namespace mbconform::schneider
