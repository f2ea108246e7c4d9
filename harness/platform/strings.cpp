#include "harness/platform/strings.hpp"

#include <fnmatch.h>
#include <iconv.h>

#include <cstdint>
#include <cstring>

namespace mbconform {

bool matches_glob(std::string_view pattern, std::string_view text) {
  return ::fnmatch(std::string{pattern}.c_str(), std::string{text}.c_str(), 0) == 0;
}

bool is_before_in_version_order(const std::string& left, const std::string& right) {
  return ::strverscmp(left.c_str(), right.c_str()) < 0;
}

Utf8Conversion convert_to_utf8(std::string bytes, const std::string& encoding) {
  iconv_t converter = ::iconv_open("UTF-8", encoding.c_str());
  if (reinterpret_cast<std::intptr_t>(converter) == -1) return {};
  Utf8Conversion result{true, std::string(bytes.size() * (encoding == "UTF-8" ? 1 : 3), '\0'), bytes.size()};
  char* from = bytes.data();
  char* to = result.text.data();
  std::size_t room = result.text.size();
  ::iconv(converter, &from, &result.left, &to, &room);
  ::iconv_close(converter);
  result.text.resize(result.text.size() - room);
  return result;
}

}  // namespace mbconform
