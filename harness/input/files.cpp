#include "harness/input/files.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdint>
#include <system_error>

#include "harness/input/descriptor.hpp"
#include "harness/input/encoding.hpp"
#include "harness/input/input_error.hpp"
#include "harness/input/shelf.hpp"

namespace mbconform {
namespace {

using namespace std::string_view_literals;

Descriptor open_file(const std::filesystem::path& path, int flags) {
  return Descriptor{::open(path.c_str(), flags | O_CLOEXEC, 0666)};
}

std::string read_bytes(const std::filesystem::path& file, std::size_t most_mebibytes) {
  // Opening a serial port can reset what is on it, and a device may never end.
  if (std::error_code missing; std::filesystem::is_character_file(file, missing))
    throw InputError(file.string() + ": is a device, not a file");
  const Descriptor input = open_file(file, O_RDONLY);
  std::string content;
  std::array<char, 65536> buffer{};
  ssize_t count = -1;
  while (input.get() >= 0 && (count = ::read(input.get(), buffer.data(), buffer.size())) > 0) {
    content.append(buffer.data(), static_cast<std::size_t>(count));
    if (content.size() > most_mebibytes << 20U)
      throw InputError(fmt::format("{}: is larger than {} MiB", file.string(), most_mebibytes));
  }
  if (count < 0) {
    throw InputError(fmt::format("{}: cannot be read: {}", file.string(), error_text()));
  }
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
  Shelf* const shelf = Shelf::current();
  if (const std::string* kept = shelf != nullptr ? shelf->find(file) : nullptr) return *kept;
  if (Shelf::stands_in_for_disk()) throw InputError(file.string() + ": is not among the bundle's inputs");
  std::string content = read_bytes(file, most_mebibytes);
  if (shelf != nullptr) shelf->keep(file, content);
  return content;
}

std::string read_text_file(const std::filesystem::path& file) {
  return decode_text(read_file(file), file.string());
}

void write_atomically(const std::filesystem::path& file, std::string_view content) {
  const std::filesystem::path draft = fmt::format("{}.{}.tmp", file.string(), ::getpid());
  const auto check = [&](bool done) {
    if (done) return;
    const int cause = errno;
    ::unlink(draft.c_str());
    throw std::system_error(cause, std::generic_category(), "cannot write " + file.string());
  };
  const Descriptor output = open_file(draft, O_WRONLY | O_CREAT | O_TRUNC);
  check(output.get() >= 0);
  while (!content.empty()) {
    const ssize_t count = ::write(output.get(), content.data(), content.size());
    check(count > 0);
    content.remove_prefix(static_cast<std::size_t>(count));
  }
  check(::fsync(output.get()) == 0);
  check(::rename(draft.c_str(), file.c_str()) == 0);
  ::fsync(open_file(std::filesystem::absolute(file).parent_path(), O_RDONLY | O_DIRECTORY).get());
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

std::string xml_escaped(std::string_view text) {
  std::string escaped;
  for (const char letter : sanitised(text)) {
    const bool is_markup = "<>&\"\n\t"sv.find(letter) != std::string_view::npos;
    escaped += is_markup ? fmt::format("&#{};", int{letter}) : std::string{letter};
  }
  return escaped;
}

}  // namespace mbconform
