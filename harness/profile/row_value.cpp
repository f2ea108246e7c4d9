#include <algorithm>
#include <bit>
#include <cmath>

#include "harness/modbus/bytes.hpp"
#include "harness/profile/module.hpp"

namespace mbconform {
namespace {

/// From the wire's order to the highest byte first, and back.
Values reordered(Values words, ByteOrder order) {
  if (order == ByteOrder::cdab || order == ByteOrder::dcba) std::ranges::reverse(words);
  if (order == ByteOrder::badc || order == ByteOrder::dcba) {
    for (std::uint16_t& word : words) word = std::rotl(word, 8);
  }
  return words;
}

std::uint64_t mask_of(BitRange bits) {
  return (std::uint64_t{1} << bits.count) - 1;
}

}  // namespace

double number_in(const Register& row, const Values& words) {
  std::uint64_t bits = 0;
  for (const std::uint16_t word : reordered(words, row.order)) bits = bits << 16U | word;
  if (row.bits) return static_cast<double>(bits >> row.bits->first & mask_of(*row.bits));
  switch (row.type) {
    case DataType::int16:
    case DataType::sfixpt: return static_cast<std::int16_t>(bits);
    case DataType::int32: return static_cast<std::int32_t>(bits);
    case DataType::int64: return static_cast<double>(static_cast<std::int64_t>(bits));
    case DataType::float32: return std::bit_cast<float>(static_cast<std::uint32_t>(bits));
    case DataType::float64: return std::bit_cast<double>(bits);
    default: return static_cast<double>(bits);
  }
}

Values words_for(const Register& row, double number) {
  std::uint64_t bits = row.type == DataType::float32
                           ? std::bit_cast<std::uint32_t>(static_cast<float>(number))
                       : row.type == DataType::float64 ? std::bit_cast<std::uint64_t>(number)
                       : number < 0                    ? static_cast<std::uint64_t>(std::llround(number))
                       : number >= 0x1p64              ? ~std::uint64_t{0}
                                                       : static_cast<std::uint64_t>(std::round(number));
  if (row.bits) bits = (bits & mask_of(*row.bits)) << row.bits->first;
  Values words;
  for (unsigned index = size_of(row.type); index-- > 0;) words.push_back(low_word(bits >> (16 * index)));
  return reordered(std::move(words), row.order);
}

}  // namespace mbconform
