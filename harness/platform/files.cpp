#include "harness/platform/files.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <unistd.h>

#include <array>
#include <cstdlib>

namespace mbconform {
namespace {

namespace fs = std::filesystem;

std::error_code error_unless(bool is_done) {
  return is_done ? std::error_code{} : std::error_code{errno, std::generic_category()};
}

}  // namespace

std::error_code read_in_pieces(const fs::path& file, SymbolicLinks links,
                               const std::function<void(std::string_view)>& take) {
  const Descriptor input{
      ::open(file.c_str(), O_RDONLY | O_CLOEXEC | (links == SymbolicLinks::refuse ? O_NOFOLLOW : 0))};
  std::array<char, 65536> buffer{};
  ssize_t count = -1;
  while (input && (count = ::read(input.get(), buffer.data(), buffer.size())) > 0)
    take({buffer.data(), static_cast<std::size_t>(count)});
  return error_unless(count == 0);
}

void write_atomically(const fs::path& file, std::string_view content) {
  const fs::path draft = fmt::format("{}.{}.tmp", file.string(), ::gettid());
  const auto check = [&](std::error_code error) {
    if (!error) return;
    ::unlink(draft.c_str());
    throw std::system_error(error, "cannot write " + file.string());
  };
  ::unlink(draft.c_str());
  File output;
  check(output.create(draft));
  check(output.append(content));
  check(output.synchronise());
  check(error_unless(::rename(draft.c_str(), file.c_str()) == 0));
  if (File folder; !folder.open_folder(fs::absolute(file).parent_path())) folder.synchronise();
}

bool is_writable(const fs::path& path) {
  return ::access(path.c_str(), W_OK) == 0;
}

std::error_code File::open(const fs::path& path, int flags) {
  Descriptor opened{::open(path.c_str(), flags | O_CLOEXEC, 0666)};
  const std::error_code error = error_unless(static_cast<bool>(opened));
  descriptor_ = std::move(opened);
  return error;
}

std::error_code File::create(const fs::path& file) {
  return open(file, O_WRONLY | O_CREAT | O_EXCL);
}

std::error_code File::create_nameless(const fs::path& folder) {
  // Not O_TMPFILE, which network file systems lack.
  std::string name = folder / ".mbconform-XXXXXX";
  Descriptor made{::mkostemp(name.data(), O_CLOEXEC)};
  if (!made) return error_unless(false);
  ::unlink(name.c_str());
  descriptor_ = std::move(made);
  return {};
}

std::error_code File::open_folder(const fs::path& folder) {
  return open(folder, O_RDONLY | O_DIRECTORY);
}

std::error_code File::append(std::string_view bytes) const {
  while (!bytes.empty()) {
    const ssize_t count = ::write(descriptor_.get(), bytes.data(), bytes.size());
    if (count == 0) return std::make_error_code(std::errc::no_space_on_device);
    if (count < 0) return error_unless(false);
    bytes.remove_prefix(static_cast<std::size_t>(count));
  }
  return {};
}

std::error_code File::read_at(std::size_t offset, std::string& bytes) const {
  for (std::size_t done = 0; done < bytes.size();) {
    const ssize_t count =
        ::pread(descriptor_.get(), &bytes[done], bytes.size() - done, static_cast<off_t>(offset + done));
    if (count == 0) return std::make_error_code(std::errc::io_error);
    if (count < 0) return error_unless(false);
    done += static_cast<std::size_t>(count);
  }
  return {};
}

std::error_code File::allocate(std::size_t bytes) const {
  const int failure = ::posix_fallocate(descriptor_.get(), 0, static_cast<off_t>(bytes));
  return {failure == EOPNOTSUPP ? 0 : failure, std::generic_category()};
}

std::error_code File::synchronise() const {
  return error_unless(::fsync(descriptor_.get()) == 0);
}

}  // namespace mbconform
