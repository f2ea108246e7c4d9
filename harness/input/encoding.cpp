#include "harness/input/encoding.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cstdint>

#include "harness/input/files.hpp"
#include "harness/input/input_error.hpp"
#include "harness/platform/strings.hpp"

namespace mbconform {
namespace {

using namespace std::string_view_literals;

/// Empty if the bytes do not say.
std::string marked_encoding(std::string_view bytes) {
  if (bytes.starts_with("\xEF\xBB\xBF")) return "UTF-8";
  if (bytes.starts_with("\xFF\xFE\0\0"sv)) return "UTF-32LE";
  if (bytes.starts_with("\0\0\xFE\xFF"sv)) return "UTF-32BE";
  if (bytes.starts_with("\xFF\xFE")) return "UTF-16LE";
  if (bytes.starts_with("\xFE\xFF")) return "UTF-16BE";
  // Markup, digits and separators are ASCII in any language, so UTF-16 has zeros on one side.
  std::size_t zeros[2] = {};
  const std::string_view start = bytes.substr(0, 4096);
  for (std::size_t index = 0; index < start.size(); ++index) zeros[index % 2] += start[index] == 0 ? 1 : 0;
  if (zeros[1] > start.size() / 8 + 4 * zeros[0]) return "UTF-16LE";
  if (zeros[0] > start.size() / 8 + 4 * zeros[1]) return "UTF-16BE";

  const std::string_view declaration = bytes.substr(0, bytes.starts_with("<?xml") ? bytes.find("?>") : 0);
  const std::size_t open = declaration.find_first_of("\"'", declaration.find("encoding"));
  if (open == std::string_view::npos) return {};
  const std::string_view name =
      declaration.substr(open + 1, declaration.find(declaration[open], open + 1) - open - 1);
  // The declaration was legible one byte a letter, so an editor saved it again as UTF-8.
  return name.starts_with("UTF") || name.starts_with("utf") ? "UTF-8" : std::string{name};
}

}  // namespace

std::string decode_text(std::string bytes, const std::string& origin, const std::string& encoding,
                        std::string_view advice) {
  if (bytes.starts_with("PK\3\4") || bytes.starts_with("\xD0\xCF\x11\xE0"))
    throw InputError(origin +
                     ": this is a workbook or an office document, and not text; save it as text in UTF-8");
  const std::string marked = marked_encoding(bytes);
  const std::string& name = marked.empty() ? encoding : marked;
  Utf8Conversion result = convert_to_utf8(bytes, name);
  if (!result.is_known) throw InputError(fmt::format("{}:1: unknown encoding '{}'", origin, sanitised(name)));
  if (result.left > 0) {
    throw InputError(fmt::format("{}:{}: byte 0x{:02X} is not {} text; {}", origin,
                                 std::ranges::count(result.text, '\n') + 1,
                                 static_cast<std::uint8_t>(bytes[bytes.size() - result.left]), name, advice));
  }
  while (result.text.starts_with("\xEF\xBB\xBF")) result.text.erase(0, 3);
  // DOS ends a file so.
  if (result.text.ends_with('\x1A')) result.text.pop_back();
  return std::move(result.text);
}

std::string guess_encoding(std::string_view bytes) {
  if (!marked_encoding(bytes).empty()) return "UTF-8";
  const Utf8Conversion as_utf8 = convert_to_utf8(std::string{bytes}, "UTF-8");
  if (as_utf8.left == 0) return "UTF-8";
  std::size_t high = 0;
  std::size_t in_runs = 0;
  std::size_t in_utf8_pairs = 0;
  std::size_t run = 0;
  char last = 0;
  for (const char byte : bytes) {
    in_utf8_pairs +=
        (last == '\xC2' || last == '\xC3') && (static_cast<std::uint8_t>(byte) & 0xC0U) == 0x80 ? 2 : 0;
    last = byte;
    run = static_cast<std::uint8_t>(byte) >= 0x80 ? run + 1 : 0;
    high += run > 0 ? 1 : 0;
    in_runs += run == 3 ? 3 : run > 3 ? 1 : 0;
  }
  // UTF-8 with a stray byte is still UTF-8, and is refused at that byte.
  return (in_runs + in_utf8_pairs) * 4 <= high ? "WINDOWS-1252" : "UTF-8";
}

}  // namespace mbconform
