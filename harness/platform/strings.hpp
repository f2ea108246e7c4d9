#pragma once

#include <optional>
#include <string>
#include <string_view>

// The string functions of the C library that C++ lacks.

namespace mbconform {

/// Whether `text` matches `pattern`, in which `*` is any run of characters and `?` any one.
bool matches_glob(std::string_view pattern, std::string_view text);
/// Orders numbers by their value, so that "6.2" comes before "6.10".
bool is_before_in_version_order(const std::string& left, const std::string& right);

struct Utf8Conversion {
  bool is_known = false;
  std::string text;
  /// The bytes from the first that is not text.
  std::size_t left = 0;
};

Utf8Conversion convert_to_utf8(std::string bytes, const std::string& encoding);

}  // namespace mbconform
