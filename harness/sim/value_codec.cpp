#include "harness/sim/value_codec.hpp"

#include <array>
#include <cmath>
#include <cstring>

#include "harness/sim/server/packing.hpp"

namespace mbconform::sim {
namespace {

/// The bytes of a number as they are sent, of which A is the highest: by ByteOrder, and by the number of
/// registers.
constexpr std::array<std::array<std::string_view, 5>, 4> byte_positions{{
    {"", "AB", "ABCD", "ABCDEF", "ABCDEFGH"},
    {"", "AB", "CDAB", "EFCDAB", "GHEFCDAB"},
    {"", "BA", "BADC", "BADCFE", "BADCFEHG"},
    {"", "BA", "DCBA", "FEDCBA", "HGFEDCBA"},
}};

std::string_view positions_of(const NumberFormat& format) {
  return byte_positions.at(static_cast<std::size_t>(format.order)).at(format.registers);
}

constexpr std::uint64_t power_of_two(std::size_t exponent) {
  return std::uint64_t{1} << exponent;
}

/// What 1 in this byte adds to the number.
std::uint64_t weight_of(char letter, std::string_view positions) {
  return power_of_two(8 * (positions.size() - 1 - static_cast<std::size_t>(letter - 'A')));
}

template <class To, class From>
To with_same_bits(From from) {
  static_assert(sizeof(To) == sizeof(From));
  To to{};
  std::memcpy(&to, &from, sizeof to);
  return to;
}

std::uint64_t pattern_of(DataType type, double number) {
  if (type == DataType::float32) return with_same_bits<std::uint32_t>(static_cast<float>(number));
  if (type == DataType::float64) return with_same_bits<std::uint64_t>(number);
  const double size = std::round(std::abs(number));
  const std::uint64_t magnitude = size < 0x1p64 ? static_cast<std::uint64_t>(size) : UINT64_MAX;
  return number < 0 ? ~magnitude + 1 : magnitude;
}

}  // namespace

NumberFormat format_of(const Register& row) {
  return {row.type, size_of(row.type), row.order, row.bits};
}

bool is_signed_integer(DataType type) {
  return type == DataType::int16 || type == DataType::int32 || type == DataType::int64 ||
         type == DataType::sfixpt;
}

Values encode_number(const NumberFormat& format, double number) {
  std::uint64_t pattern = pattern_of(format.type, number);
  if (format.bits) pattern = pattern % power_of_two(format.bits->count) * power_of_two(format.bits->first);
  const std::string_view positions = positions_of(format);
  Bytes sent;
  for (const char letter : positions) sent.push_back(low_byte(pattern / weight_of(letter, positions)));
  return unpack_registers(sent);
}

double decode_number(const NumberFormat& format, const Values& words) {
  const std::string_view positions = positions_of(format);
  const Bytes sent = pack_registers(words);
  std::uint64_t pattern = 0;
  for (std::size_t index = 0; index < positions.size(); ++index)
    pattern += sent.at(index) * weight_of(positions[index], positions);

  if (format.bits)
    return static_cast<double>(pattern / power_of_two(format.bits->first) % power_of_two(format.bits->count));
  if (format.type == DataType::float32) return with_same_bits<float>(static_cast<std::uint32_t>(pattern));
  if (format.type == DataType::float64) return with_same_bits<double>(pattern);
  if (!is_signed_integer(format.type) || pattern == 0) return static_cast<double>(pattern);
  const std::uint64_t sign_bit = power_of_two(8 * positions.size() - 1);
  return pattern < sign_bit ? static_cast<double>(pattern)
                            : -static_cast<double>(sign_bit - (pattern - sign_bit));
}

}  // namespace mbconform::sim
