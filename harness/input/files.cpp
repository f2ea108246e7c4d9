#include "harness/input/files.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cstdint>
#include <system_error>

#include "harness/input/encoding.hpp"
#include "harness/input/input_error.hpp"
#include "harness/input/input_file_cache.hpp"
#include "harness/platform/files.hpp"

namespace mbconform {
namespace {

std::string read_bytes(const std::filesystem::path& file, std::size_t most_mebibytes) {
  // Opening a serial port can reset what is on it, and a device may never end.
  if (std::error_code missing; std::filesystem::is_character_file(file, missing))
    throw InputError(file.string() + ": is a device, not a file");
  std::string content;
  const std::error_code error = read_in_pieces(file, SymbolicLinks::follow, [&](std::string_view piece) {
    content += piece;
    if (content.size() > most_mebibytes << 20U)
      throw InputError(fmt::format("{}: is larger than {} MiB", file.string(), most_mebibytes));
  });
  if (error) throw InputError(fmt::format("{}: cannot be read: {}", file.string(), error.message()));
  return content;
}

/// The length of the character that starts `text`, or 0 if it is invalid or has no place in XML.
std::size_t character_length(std::string_view text) {
  const auto lead = static_cast<std::uint8_t>(text[0]);
  if (lead < 0x80) return (lead >= 0x20 && lead != 0x7F) || lead == '\n' || lead == '\t' ? 1 : 0;
  const std::size_t length = lead >= 0xF0 ? 4 : lead >= 0xE0 ? 3 : 2;
  if (lead < 0xC2 || lead > 0xF4 || text.size() < length) return 0;
  unsigned code = lead & (0x7FU >> length);
  for (const char next : text.substr(1, length - 1)) {
    if ((static_cast<std::uint8_t>(next) & 0xC0U) != 0x80) return 0;
    code = code << 6U | (static_cast<std::uint8_t>(next) & 0x3FU);
  }
  constexpr unsigned smallest[] = {0, 0, 0xA0, 0x800, 0x10000};
  const bool forbidden =
      (code >= 0xD800 && code <= 0xDFFF) || code == 0xFFFE || code == 0xFFFF || code > 0x10FFFF;
  return code < smallest[length] || forbidden ? 0 : length;
}

}  // namespace

std::string read_file(const std::filesystem::path& file, std::size_t most_mebibytes) {
  // A file that a run reads twice is the same both times.
  InputFileCache* const cache = InputFileCache::current();
  if (const std::string* kept = cache != nullptr ? cache->find(file) : nullptr) return *kept;
  if (InputFileCache::stands_in_for_disk())
    throw InputError(file.string() + ": is not among the bundle's inputs");
  std::string content = read_bytes(file, most_mebibytes);
  if (cache != nullptr) cache->keep(file, content);
  return content;
}

std::string read_text_file(const std::filesystem::path& file) {
  return decode_text(read_file(file), file.string());
}

std::string sanitised(std::string_view text) {
  std::string clean;
  while (!text.empty()) {
    const std::size_t length = character_length(text);
    if (length > 0) {
      clean += text.substr(0, length);
    } else {
      clean += fmt::format("\\x{:02X}", static_cast<std::uint8_t>(text[0]));
    }
    text.remove_prefix(std::max<std::size_t>(length, 1));
  }
  return clean;
}

}  // namespace mbconform
