#include "reports/draft_file.hpp"

#include <fcntl.h>

namespace mbconform {

DraftFile::DraftFile(const std::filesystem::path& file, std::filesystem::path shown)
    : shown_(std::move(shown)) {
  std::error_code error;
  std::filesystem::create_directories(file.parent_path(), error);
  failure_ = error.value();
  check();
  output_ = Descriptor{::open(file.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666)};
  if (!output_) failure_ = errno;
  check();
}

void DraftFile::check() const {
  if (failure_ != 0)
    throw std::system_error(failure_, std::generic_category(), "cannot write " + shown_.string());
}

void DraftFile::put(std::string_view bytes) {
  sum_.add(bytes);
  while (!bytes.empty() && failure_ == 0) {
    const ssize_t count = ::write(output_.get(), bytes.data(), bytes.size());
    if (count > 0) {
      bytes.remove_prefix(static_cast<std::size_t>(count));
    } else {
      failure_ = count < 0 ? errno : ENOSPC;
    }
  }
}

bool DraftFile::append(std::string_view bytes) {
  constexpr std::size_t buffer_size = 64U << 10U;
  if (buffer_.size() + bytes.size() > buffer_size) {
    put(buffer_);
    buffer_.clear();
  }
  if (bytes.size() > buffer_size) {
    put(bytes);
  } else {
    buffer_ += bytes;
  }
  return failure_ == 0;
}

std::string DraftFile::close() {
  put(std::exchange(buffer_, {}));
  if (failure_ == 0 && ::fsync(output_.get()) != 0) failure_ = errno;
  output_ = Descriptor{};
  check();
  return sum_.finish();
}

}  // namespace mbconform
