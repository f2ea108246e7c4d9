#pragma once

#include <map>
#include <optional>
#include <set>

#include "harness/result/run_result.hpp"
#include "reports/draft_file.hpp"
#include "reports/out_folder.hpp"
#include "reports/sink.hpp"

// Writes and reads a bundle: the folder with a run's reports, inputs and checksums. A file's name is its path
// within the bundle, such as "inputs/rig.xml".

namespace mbconform {

/// SHA-256 in hex, by name.
using Sums = std::map<std::string, std::string>;

/// Throws InputError.
Sums parse_sums(std::string_view text, const std::string& origin);

/// A file that follows from the results alone.
struct Report {
  const char* name;
  void (*write)(const RunResult& run, const Sink& sink);
};

/// results.json itself is the first.
const std::vector<Report>& all_reports();

/// Writes a bundle beside what the folder holds, and only then replaces an earlier one. Whatever fails on the
/// disk throws std::system_error.
class BundleWriter {
 public:
  /// Makes and locks the folder. `names` are the files that will be added beside the reports. Throws
  /// InputError rather than overwrite a bundle without `force`, or any other file.
  BundleWriter(std::filesystem::path folder, const std::vector<std::string>& names, bool force);
  BundleWriter(const BundleWriter&) = delete;
  BundleWriter& operator=(const BundleWriter&) = delete;
  ~BundleWriter();

  /// Holds this much of the disk until the next `add`, so that no run is wasted on a folder without room.
  void reserve(std::size_t bytes);
  /// It is removed at the end.
  const std::filesystem::path& draft_folder() const { return draft_; }
  /// A file that grows during the run, until `finish`. Each may have a thread of its own.
  DraftFile& open(const std::string& name);
  void add(const std::string& name, const std::function<void(const Sink&)>& write);
  void add(const std::string& name, std::string_view content);
  /// Those that have not been opened or added.
  void add_reports(const RunResult& run);
  /// Adds the sums and their signature, and puts the bundle in its place.
  void finish(const std::optional<SigningKey>& key);

 private:
  std::filesystem::path folder_;
  std::filesystem::path draft_;
  File lock_;
  File reserve_;
  std::map<std::string, DraftFile> growing_;
  Sums sums_;
};

/// A bundle on the disk. It follows no link, and so reads nothing outside the folder. Throws InputError.
class BundleReader {
 public:
  explicit BundleReader(std::filesystem::path folder);

  const std::filesystem::path& folder() const { return folder_; }
  /// Whether it is a plain file in the folder.
  bool has(const std::string& name) const { return files_.contains(name); }
  /// Where it is, for a file that `has`.
  std::filesystem::path path_of(const std::string& name) const;
  void read(const std::string& name, const Sink& sink) const;
  std::string read(const std::string& name) const;
  std::string sum_of(const std::string& name) const;
  /// What SHA256SUMS says.
  Sums listed() const;

  struct Differences {
    std::vector<std::string> changed;
    std::vector<std::string> missing;
    std::vector<std::string> added;
  };
  Differences compare_with(const Sums& sums) const;

 private:
  std::filesystem::path folder_;
  std::set<std::string> files_;
  /// Links, pipes and the like.
  std::set<std::string> others_;
};

}  // namespace mbconform
