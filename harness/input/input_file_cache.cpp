#include "harness/input/input_file_cache.hpp"

#include <utility>

#include "harness/input/files.hpp"

namespace mbconform {
namespace {

thread_local InputFileCache* innermost = nullptr;

}  // namespace

InputFileCache::InputFileCache() : is_closed_(false), outer_(std::exchange(innermost, this)) {}

InputFileCache::InputFileCache(Files files)
    : files_(std::move(files)), is_closed_(true), outer_(std::exchange(innermost, this)) {}

InputFileCache::~InputFileCache() {
  innermost = outer_;
}

InputFileCache* InputFileCache::current() {
  return innermost;
}

const std::string* InputFileCache::find(const std::filesystem::path& file) const {
  // A stored path has been through XML.
  const auto found = files_.find(is_closed_ ? sanitised(file.string()) : file.string());
  return found == files_.end() ? nullptr : &found->second;
}

bool file_exists(const std::filesystem::path& file) {
  if (InputFileCache::stands_in_for_disk()) return innermost->find(file) != nullptr;
  std::error_code unreadable;
  return std::filesystem::exists(file, unreadable) || unreadable;
}

}  // namespace mbconform
