#pragma once

#include <filesystem>
#include <string>
#include <vector>

// The profiles that come with the program, and finding a profile by its name.

namespace mbconform {

class BuiltInProfiles {
 public:
  /// In ../share/mbconform/profiles, seen from the program.
  BuiltInProfiles();
  explicit BuiltInProfiles(std::filesystem::path folder) : folder_(std::move(folder)) {}

  const std::filesystem::path& folder() const { return folder_; }
  std::vector<std::filesystem::path> files() const;
  /// The file of a built-in profile's name, or else the path itself, taken from `base` if relative. Throws
  /// InputError.
  std::filesystem::path locate(const std::string& name_or_path, const std::filesystem::path& base = {}) const;

 private:
  std::filesystem::path folder_;
};

}  // namespace mbconform
