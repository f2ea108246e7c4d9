#pragma once

#include <cerrno>
#include <string>
#include <system_error>
#include <utility>

// An open file, socket or terminal, and the text of the system's last error.

namespace mbconform {

/// Owns a file descriptor; -1 is none.
class Descriptor {
 public:
  explicit Descriptor(int value = -1) : value_(value) {}
  Descriptor(Descriptor&& other) noexcept : value_(other.release()) {}
  Descriptor& operator=(Descriptor&& other) noexcept {
    std::swap(value_, other.value_);
    return *this;
  }
  ~Descriptor();

  explicit operator bool() const { return value_ >= 0; }
  int get() const { return value_; }
  int release() { return std::exchange(value_, -1); }

  /// Waits a moment for input, and adds it to `text`, of which only the end is kept. False at the end of the
  /// input.
  static bool read_tail(int descriptor, std::string& text);

 private:
  int value_;
};

inline std::string error_text(int number = errno) {
  return std::generic_category().message(number);
}

}  // namespace mbconform
