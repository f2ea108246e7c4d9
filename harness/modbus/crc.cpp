#include "harness/modbus/crc.hpp"

#include <array>

namespace mbconform {
namespace {

constexpr std::array<std::uint16_t, 256> remainders = [] {
  std::array<std::uint16_t, 256> table{};
  for (unsigned byte = 0; byte < table.size(); ++byte) {
    unsigned crc = byte;
    for (int bit = 0; bit < 8; ++bit) crc = (crc & 1U) != 0 ? (crc >> 1U) ^ 0xA001U : crc >> 1U;
    table[byte] = low_word(crc);
  }
  return table;
}();

}  // namespace

std::uint16_t crc16(ByteView bytes) {
  unsigned crc = 0xFFFF;
  for (const std::uint8_t byte : bytes) crc = (crc >> 8U) ^ remainders[(crc ^ byte) & 0xFFU];
  return low_word(crc);
}

Bytes with_crc(ByteView bytes) {
  const std::uint16_t crc = crc16(bytes);
  return joined(bytes, Bytes{low_byte(crc), high_byte(crc)});
}

bool has_valid_crc(ByteView frame) {
  return frame.size() >= 3 && crc16(frame) == 0;
}

}  // namespace mbconform
