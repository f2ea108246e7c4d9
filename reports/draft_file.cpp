#include "reports/draft_file.hpp"

#include <utility>

namespace mbconform {

DraftFile::DraftFile(const std::filesystem::path& file, std::filesystem::path shown)
    : shown_(std::move(shown)) {
  std::filesystem::create_directories(file.parent_path(), failure_);
  if (!failure_) failure_ = output_.create(file);
  check();
}

void DraftFile::check() const {
  if (failure_) throw std::system_error(failure_, "cannot write " + shown_.string());
}

void DraftFile::put(std::string_view bytes) {
  sum_.add(bytes);
  if (!failure_) failure_ = output_.append(bytes);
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
  return !failure_;
}

std::string DraftFile::close() {
  put(std::exchange(buffer_, {}));
  if (!failure_) failure_ = output_.synchronise();
  output_ = File{};
  check();
  return sum_.finish();
}

}  // namespace mbconform
