#pragma once

#include "suites/pact/topics.hpp"

// Logs of every kind, read into one form.

namespace mbconform::pact {

struct LogPlace {
  const Module* module;
  const Log* log;

  /// "logs/bscm-events-" and the suffix.
  std::string case_name(std::string_view suffix) const;
};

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
  /// Newest first. Empty for a file that was only glanced at.
  std::vector<Values> entries;
  /// The records that hold no entry.
  std::vector<Values> unused;
  /// Where the log's cycle stands.
  unsigned mark = 0;

  bool operator==(const LogSnapshot&) const = default;
};

/// Reading a file takes a request for each record, so a glance at its status often has to do.
enum class Depth : std::uint8_t { glance, whole };

/// Reads again if the log changes meanwhile. Fails if its count, pointer or sequence numbers make no sense.
LogSnapshot read_log(Device& device, LogPlace place, Depth depth = Depth::whole);

/// The registers that describe a file's content.
struct FileStatus {
  unsigned count = 0;
  unsigned first = 0;
  unsigned last = 0;

  bool operator==(const FileStatus&) const = default;
};
/// Skips the case if the file is switched off.
FileStatus read_file_status(Device& device, const Log& log);
Values read_file_record(Device& device, const Log& log, unsigned number);

/// The register of a record that says what happened.
std::uint16_t code_of(const Log& log, const Values& entry);
std::optional<DeviceTime> stamp_of(const Log& log, const Values& entry);
/// Its registers in hex.
std::string describe_entry(const Values& entry);
/// Fails unless each field is within its bounds or "not applicable", and each date exists.
void expect_well_formed(const Log& log, const Values& entry);

/// One reply of command 50560.
struct EventPage {
  Result result;
  /// Newest first, in whatever order they came.
  std::vector<Values> events;
  bool has_more = false;
};
/// The call must succeed, and the reply hold as many events as it says.
EventPage fetch_events(Device& device, const Call& call);
std::uint32_t sequence_of(const Values& event);

}  // namespace mbconform::pact
