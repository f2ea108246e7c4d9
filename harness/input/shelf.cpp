#include "harness/input/shelf.hpp"

#include <utility>

#include "harness/input/files.hpp"

namespace mbconform {
namespace {

thread_local Shelf* innermost = nullptr;

}  // namespace

Shelf::Shelf() : is_closed_(false), outer_(std::exchange(innermost, this)) {}

Shelf::Shelf(Files files)
    : files_(std::move(files)), is_closed_(true), outer_(std::exchange(innermost, this)) {}

Shelf::~Shelf() {
  innermost = outer_;
}

Shelf* Shelf::current() {
  return innermost;
}

const std::string* Shelf::find(const std::filesystem::path& file) const {
  // A stored path has been through XML.
  const auto found = files_.find(is_closed_ ? sanitised(file.string()) : file.string());
  return found == files_.end() ? nullptr : &found->second;
}

bool file_exists(const std::filesystem::path& file) {
  if (Shelf::stands_in_for_disk()) return innermost->find(file) != nullptr;
  std::error_code unreadable;
  return std::filesystem::exists(file, unreadable) || unreadable;
}

}  // namespace mbconform
