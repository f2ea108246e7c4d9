#include "harness/sim/server/packing.hpp"

namespace mbconform::sim {
namespace {

std::uint8_t bit_mask(std::size_t index, BitOrder order) {
  return low_byte(order == BitOrder::lowest_first ? 0x01U << index % 8 : 0x80U >> index % 8);
}

}  // namespace

Bytes pack_registers(const Values& registers) {
  Bytes bytes;
  bytes.reserve(registers.size() * 2);
  for (const std::uint16_t value : registers) append_word(bytes, value);
  return bytes;
}

Values unpack_registers(ByteView bytes) {
  Values registers(bytes.size() / 2);
  for (std::size_t index = 0; index < registers.size(); ++index) registers[index] = word_at(bytes, index * 2);
  return registers;
}

Bytes pack_bits(const Values& bits, BitOrder order) {
  Bytes bytes((bits.size() + 7) / 8);
  for (std::size_t index = 0; index < bits.size(); ++index) {
    if (bits[index] != 0) bytes[index / 8] |= bit_mask(index, order);
  }
  return bytes;
}

Values unpack_bits(ByteView bytes, BitOrder order) {
  Values bits(bytes.size() * 8);
  for (std::size_t index = 0; index < bits.size(); ++index) {
    bits[index] = (bytes[index / 8] & bit_mask(index, order)) != 0 ? 1 : 0;
  }
  return bits;
}

}  // namespace mbconform::sim
