#pragma once

#include <filesystem>
#include <map>
#include <string>

namespace mbconform {

/// The input files of a run, byte for byte, by the path under which they were asked for. While one lives,
/// read_text_file and file_exists on its thread go through it.
class Shelf {
 public:
  using Files = std::map<std::filesystem::path, std::string>;

  /// Keeps a copy of each file that is read from the disk.
  Shelf();
  /// Stands in for the disk: there is no other file than these, whatever a path says.
  explicit Shelf(Files files);
  Shelf(const Shelf&) = delete;
  Shelf& operator=(const Shelf&) = delete;
  ~Shelf();

  /// Null if there is none.
  static Shelf* current();
  static bool stands_in_for_disk() { return current() != nullptr && current()->is_closed_; }

  const Files& files() const { return files_; }
  /// Null if it is not there.
  const std::string* find(const std::filesystem::path& file) const;
  void keep(const std::filesystem::path& file, const std::string& content) { files_[file] = content; }

 private:
  Files files_;
  bool is_closed_;
  Shelf* outer_;
};

/// Also true where the file may exist, so that reading it reports the cause.
bool file_exists(const std::filesystem::path& file);

}  // namespace mbconform
