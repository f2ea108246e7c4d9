#pragma once

#include <filesystem>
#include <map>
#include <set>
#include <string>

#include "harness/link/transport.hpp"
#include "harness/result/undo_step.hpp"

// What must be put back on a device, in a file that outlives a run that is killed.

namespace mbconform {

/// A setting that only a family's code can read and put back.
struct WatchedSetting {
  /// The family reads the settings of one source together.
  std::string source;
  std::string name;
  std::string value;
  UndoStep undo;
};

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

  /// The names of the profile's unlocks that are yet to be closed.
  std::set<std::string> unlocked;
  /// What the state watch read before the first write. No case has asked to change these.
  std::vector<std::pair<Span, Values>> watched_values;
  std::vector<WatchedSetting> watched_settings;

  /// Whether it has anything that is known to need putting back.
  bool has_changes() const {
    return !values.empty() || !records.empty() || !steps.empty() || listen_only || !unlocked.empty();
  }
  bool empty() const { return !has_changes() && watched_values.empty() && watched_settings.empty(); }
  /// The changes: "holding 0-15, coils 8"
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
