#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

// Sequences of bytes, and their text in hex.

namespace mbconform {

using Bytes = std::vector<std::uint8_t>;
using ByteView = std::span<const std::uint8_t>;

/// Stands in place of a byte that must not be shown, such as one of a password.
inline constexpr std::uint8_t mask_byte = '*';

constexpr std::uint8_t low_byte(std::size_t value) {
  return static_cast<std::uint8_t>(value & 0xFFU);
}
constexpr std::uint8_t high_byte(std::size_t value) {
  return low_byte(value >> 8U);
}
constexpr std::uint16_t low_word(std::size_t value) {
  return static_cast<std::uint16_t>(value & 0xFFFFU);
}

/// The big-endian word at `offset`. Throws std::out_of_range past the end.
std::uint16_t word_at(ByteView bytes, std::size_t offset);
void append_word(Bytes& bytes, std::size_t word);
void append(Bytes& bytes, ByteView more);
Bytes joined(ByteView first, ByteView second);

/// At most `count` bytes from `offset` on; empty past the end.
Bytes slice(ByteView bytes, std::size_t offset, std::size_t count = SIZE_MAX);
bool starts_with(ByteView bytes, ByteView prefix);

/// "01 03 0A"
std::string to_hex(ByteView bytes);
/// The reverse of to_hex. Throws std::invalid_argument.
Bytes from_hex(std::string_view text);
/// Text from a device, with each byte outside printable ASCII as \xNN.
std::string printable(ByteView bytes);

}  // namespace mbconform
