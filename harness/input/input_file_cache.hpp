#pragma once

#include <filesystem>
#include <map>
#include <string>

// Keeps the input files of a run, for its bundle, and serves them again in a replay.

namespace mbconform {

/// The input files of a run, byte for byte, by the path under which they were asked for. While one lives,
/// read_text_file and file_exists on its thread go through it.
class InputFileCache {
 public:
  using Files = std::map<std::filesystem::path, std::string>;

  /// Keeps a copy of each file that is read from the disk.
  InputFileCache();
  /// Stands in for the disk: there is no other file than these, whatever a path says.
  explicit InputFileCache(Files files);
  InputFileCache(const InputFileCache&) = delete;
  InputFileCache& operator=(const InputFileCache&) = delete;
  ~InputFileCache();

  /// Null if there is none.
  static InputFileCache* current();
  static bool stands_in_for_disk() { return current() != nullptr && current()->is_closed_; }

  const Files& files() const { return files_; }
  /// Null if it is not there.
  const std::string* find(const std::filesystem::path& file) const;
  void keep(const std::filesystem::path& file, const std::string& content) { files_[file] = content; }

 private:
  Files files_;
  bool is_closed_;
  InputFileCache* outer_;
};

/// Also true where the file may exist, so that reading it reports the cause.
bool file_exists(const std::filesystem::path& file);

}  // namespace mbconform
