#include "harness/input/files.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <iconv.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdint>
#include <system_error>

#include "harness/input/descriptor.hpp"
#include "harness/input/input_error.hpp"
#include "harness/input/shelf.hpp"

namespace mbconform {
namespace {

using namespace std::string_view_literals;

constexpr std::size_t largest_file = 256U << 20U;

Descriptor open_file(const std::filesystem::path& path, int flags) {
  return Descriptor{::open(path.c_str(), flags | O_CLOEXEC, 0666)};
}

std::string read_bytes(const std::filesystem::path& file) {
  // Opening a serial port can reset what is on it, and a device may never end.
  if (std::error_code missing; std::filesystem::is_character_file(file, missing))
    throw InputError(file.string() + ": is a device, not a file");
  const Descriptor input = open_file(file, O_RDONLY);
  std::string content;
  std::array<char, 65536> buffer{};
  ssize_t count = -1;
  while (input.get() >= 0 && (count = ::read(input.get(), buffer.data(), buffer.size())) > 0) {
    content.append(buffer.data(), static_cast<std::size_t>(count));
    if (content.size() > largest_file) throw InputError(file.string() + ": is larger than 256 MiB");
  }
  if (count < 0) {
    throw InputError(fmt::format("{}: cannot be read: {}", file.string(), error_text()));
  }
  return content;
}

/// A file that a run reads twice is the same both times.
std::string read_through_shelf(const std::filesystem::path& file) {
  Shelf* const shelf = Shelf::current();
  if (const std::string* kept = shelf != nullptr ? shelf->find(file) : nullptr) return *kept;
  if (Shelf::stands_in_for_disk()) throw InputError(file.string() + ": is not among the bundle's inputs");
  std::string content = read_bytes(file);
  if (shelf != nullptr) shelf->keep(file, content);
  return content;
}

std::string encoding_of(std::string_view content) {
  if (content.starts_with("\xEF\xBB\xBF")) return "UTF-8";
  if (content.starts_with("\xFF\xFE\0\0"sv)) return "UTF-32LE";
  if (content.starts_with("\xFF\xFE") || content.starts_with("<\0"sv)) return "UTF-16LE";
  if (content.starts_with("\xFE\xFF") || content.starts_with("\0<"sv)) return "UTF-16BE";
  const std::string_view declaration =
      content.substr(0, content.starts_with("<?xml") ? content.find("?>") : 0);
  const std::size_t open = declaration.find_first_of("\"'", declaration.find("encoding"));
  if (open == std::string_view::npos) return "UTF-8";
  const std::string_view name =
      declaration.substr(open + 1, declaration.find(declaration[open], open + 1) - open - 1);
  // The declaration was legible one byte a letter, so an editor saved it again as UTF-8.
  return name.starts_with("UTF") || name.starts_with("utf") ? "UTF-8" : std::string{name};
}

std::string to_utf8(std::string content, const std::string& encoding, const std::string& file) {
  iconv_t converter = ::iconv_open("UTF-8", encoding.c_str());
  if (reinterpret_cast<std::intptr_t>(converter) == -1) {
    throw InputError(fmt::format("{}:1: unknown encoding '{}'", file, sanitised(encoding)));
  }
  std::string text(content.size() * (encoding == "UTF-8" ? 1 : 3), '\0');
  char* from = content.data();
  char* to = text.data();
  std::size_t from_left = content.size();
  std::size_t to_left = text.size();
  ::iconv(converter, &from, &from_left, &to, &to_left);
  ::iconv_close(converter);
  text.resize(text.size() - to_left);
  if (from_left > 0) {
    throw InputError(fmt::format("{}:{}: byte 0x{:02X} is not {} text; save the file as UTF-8", file,
                                 std::ranges::count(text, '\n') + 1, static_cast<std::uint8_t>(*from),
                                 encoding));
  }
  return text;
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

std::string read_text_file(const std::filesystem::path& file) {
  std::string content = read_through_shelf(file);
  const std::string encoding = encoding_of(content);
  std::string text = to_utf8(std::move(content), encoding, file.string());
  if (text.starts_with("\xEF\xBB\xBF")) text.erase(0, 3);
  return text;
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
