#include "app/new_file.hpp"

#include <fmt/core.h>

#include "harness/input/files.hpp"
#include "harness/input/input_error.hpp"
#include "harness/platform/files.hpp"

namespace mbconform::app {

void NewFile::check_place(bool may_replace) const {
  std::error_code unknown;
  const std::filesystem::file_status status = std::filesystem::status(path, unknown);
  if (!path.has_filename() || (exists(status) && !is_regular_file(status)))
    throw InputError(fmt::format("--out: {} is not a file", path.string()));
  if (exists(status) && !may_replace && (content.empty() || read_file(path) != content))
    throw InputError(
        fmt::format("--out: {} exists; name another file, or replace it with --force", path.string()));
  const std::filesystem::path folder = std::filesystem::absolute(path).parent_path();
  std::filesystem::create_directories(folder, unknown);
  if (!std::filesystem::is_directory(folder, unknown) || !is_writable(folder))
    throw InputError(fmt::format("--out: no file can be made in {}", folder.string()));
}

void NewFile::write() const {
  try {
    write_atomically(path, content);
  } catch (const std::system_error& error) {
    throw InputError(error.what());
  }
}

}  // namespace mbconform::app
