#include "harness/modbus/bytes.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <stdexcept>

namespace mbconform {

std::uint16_t word_at(ByteView bytes, std::size_t offset) {
  if (offset + 2 > bytes.size()) throw std::out_of_range("a word lies past the end of the frame");
  return static_cast<std::uint16_t>(bytes[offset] << 8U | bytes[offset + 1]);
}

void append_word(Bytes& bytes, std::size_t word) {
  bytes.push_back(high_byte(word));
  bytes.push_back(low_byte(word));
}

void append(Bytes& bytes, ByteView more) {
  bytes.insert(bytes.end(), more.begin(), more.end());
}

Bytes joined(ByteView first, ByteView second) {
  Bytes both;
  both.reserve(first.size() + second.size());
  append(both, first);
  append(both, second);
  return both;
}

Bytes slice(ByteView bytes, std::size_t offset, std::size_t count) {
  if (offset >= bytes.size()) return {};
  const ByteView part = bytes.subspan(offset, std::min(count, bytes.size() - offset));
  return {part.begin(), part.end()};
}

bool starts_with(ByteView bytes, ByteView prefix) {
  return bytes.size() >= prefix.size() && std::equal(prefix.begin(), prefix.end(), bytes.begin());
}

std::string to_hex(ByteView bytes) {
  constexpr std::string_view digits = "0123456789ABCDEF";
  std::string text;
  text.reserve(3 * bytes.size());
  for (const std::uint8_t byte : bytes) {
    if (!text.empty()) text += ' ';
    text += digits[byte >> 4U];
    text += digits[byte & 0x0FU];
  }
  return text;
}

Bytes from_hex(std::string_view text) {
  Bytes bytes;
  while (!text.empty()) {
    if (text.front() == ' ') {
      text.remove_prefix(1);
      continue;
    }
    const std::string_view pair = text.substr(0, 2);
    std::uint8_t byte = 0;
    if (std::from_chars(pair.begin(), pair.end(), byte, 16).ptr != pair.end() || pair.size() != 2) {
      throw std::invalid_argument(fmt::format("'{}' is not a byte in hex", pair));
    }
    bytes.push_back(byte);
    text.remove_prefix(2);
  }
  return bytes;
}

std::string printable(ByteView bytes) {
  std::string text;
  for (const std::uint8_t byte : bytes) {
    if (byte >= 0x20 && byte < 0x7F) {
      text += static_cast<char>(byte);
    } else {
      text += fmt::format("\\x{:02X}", byte);
    }
  }
  return text;
}

}  // namespace mbconform
