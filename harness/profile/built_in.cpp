#include <fmt/core.h>

#include <algorithm>

#include "harness/input/input_error.hpp"
#include "harness/input/shelf.hpp"
#include "harness/input/text.hpp"
#include "harness/profile/load.hpp"

namespace mbconform {

namespace fs = std::filesystem;

fs::path& built_in_folder() {
  static fs::path folder =
      fs::read_symlink("/proc/self/exe").parent_path().parent_path() / "share/mbconform/profiles";
  return folder;
}

std::vector<fs::path> built_in_profiles() {
  std::vector<fs::path> files;
  if (Shelf::stands_in_for_disk()) {
    for (const auto& [file, content] : Shelf::current()->files()) {
      if (file.parent_path() == built_in_folder() && file.extension() == ".xml") files.push_back(file);
    }
    return files;
  }
  std::error_code no_folder;
  for (const fs::directory_entry& entry : fs::directory_iterator{built_in_folder(), no_folder}) {
    if (entry.path().extension() == ".xml") files.push_back(entry.path());
  }
  std::ranges::sort(files);
  return files;
}

fs::path locate_profile(const std::string& name_or_path, const fs::path& base) {
  std::vector<std::string> names;
  for (const fs::path& file : built_in_profiles()) {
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
