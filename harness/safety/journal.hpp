#pragma once

#include <filesystem>
#include <map>
#include <string>

#include "harness/link/transport.hpp"
#include "harness/result/undo_step.hpp"

// What must be put back on a device, in a file that outlives a run that is killed.

namespace mbconform {

struct Journal {
  /// As the device reported itself; empty if it cannot.
  std::string identity;
  std::string profile;
  std::map<std::pair<Table, WireAddress>, std::uint16_t> values;
  /// By file and record number.
  std::map<std::pair<std::uint16_t, std::uint16_t>, std::uint16_t> records;
  /// The device may have been left in listen-only mode.
  bool listen_only = false;
  /// Oldest first.
  std::vector<UndoStep> steps;
  /// Where the device may be, if a step has yet to bring it home.
  std::vector<BusAddress> places;
  /// The port, as OpenBus::journal_key names it. Release 0.1 left it empty.
  std::string target;

  bool empty() const { return values.empty() && records.empty() && steps.empty() && !listen_only; }
  /// "holding 0-15, coils 8"
  std::string describe() const;
};

/// Under XDG_STATE_HOME.
std::filesystem::path journal_folder();
/// Of one unit on one target.
std::filesystem::path journal_path(const std::string& target, UnitId unit);

/// Throws InputError.
Journal load_journal(const std::filesystem::path& file);
/// Returns once it is on the disk. An empty journal removes the file. Throws std::system_error.
void store_journal(const std::filesystem::path& file, const Journal& journal);

/// Saved items as runs of consecutive addresses or record numbers.
std::vector<std::pair<Span, Values>> value_runs(const Journal& journal);
std::vector<std::pair<RecordSpan, Values>> record_runs(const Journal& journal);

}  // namespace mbconform
