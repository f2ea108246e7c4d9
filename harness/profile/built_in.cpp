#include "harness/profile/built_in.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "harness/input/input_error.hpp"
#include "harness/input/input_file_cache.hpp"
#include "harness/input/text.hpp"
#include "harness/platform/system.hpp"

namespace mbconform {

namespace fs = std::filesystem;

BuiltInProfiles::BuiltInProfiles()
    : folder_(own_executable().parent_path().parent_path() / "share/mbconform/profiles") {}

std::vector<fs::path> BuiltInProfiles::files() const {
  std::vector<fs::path> files;
  if (InputFileCache::stands_in_for_disk()) {
    for (const auto& [file, content] : InputFileCache::current()->files()) {
      if (file.parent_path() == folder_ && file.extension() == ".xml") files.push_back(file);
    }
    return files;
  }
  std::error_code no_folder;
  for (const fs::directory_entry& entry : fs::directory_iterator{folder_, no_folder}) {
    if (entry.path().extension() == ".xml") files.push_back(entry.path());
  }
  std::ranges::sort(files);
  return files;
}

fs::path BuiltInProfiles::locate(const std::string& name_or_path, const fs::path& base) const {
  std::vector<std::string> names;
  for (const fs::path& file : files()) {
    if (file.stem() == name_or_path) return file;
    names.push_back(file.stem());
  }
  fs::path file = base / name_or_path;
  if (!file_exists(file)) {
    throw InputError(fmt::format("'{}' is neither a file nor a built-in profile; {}", file.string(),
                                 suggest(name_or_path, names)));
  }
  return file;
}

}  // namespace mbconform
