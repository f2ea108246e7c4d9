// The simulator's value codec against literal bytes.

#include "harness/sim/value_codec.hpp"

#include <gtest/gtest.h>

#include <array>

#include "harness/sim/server/packing.hpp"

namespace mbconform::sim {
namespace {

struct Example {
  DataType type;
  double number;
  /// In the orders abcd, cdab, badc and dcba.
  std::array<const char*, 4> sent;
  std::optional<BitRange> bits;
};

// clang-format off
constexpr Example examples[] = {
    {DataType::int16u, 0xF234, {"F2 34", "F2 34", "34 F2", "34 F2"}},
    {DataType::int16, -2, {"FF FE", "FF FE", "FE FF", "FE FF"}},
    {DataType::sfixpt, -32768, {"80 00", "80 00", "00 80", "00 80"}},
    {DataType::int32u, 0xF1223344, {"F1 22 33 44", "33 44 F1 22", "22 F1 44 33", "44 33 22 F1"}},
    {DataType::int32, -123456789, {"F8 A4 32 EB", "32 EB F8 A4", "A4 F8 EB 32", "EB 32 A4 F8"}},
    {DataType::int64u, 0xF122334455667800p0,
     {"F1 22 33 44 55 66 78 00", "78 00 55 66 33 44 F1 22", "22 F1 44 33 66 55 00 78", "00 78 66 55 44 33 22 F1"}},
    {DataType::int64, -0x0011223344556677p0,
     {"FF EE DD CC BB AA 99 89", "99 89 BB AA DD CC FF EE", "EE FF CC DD AA BB 89 99", "89 99 AA BB CC DD EE FF"}},
    {DataType::float32, -123456.5, {"C7 F1 20 40", "20 40 C7 F1", "F1 C7 40 20", "40 20 F1 C7"}},
    {DataType::float64, 3.141592653589793,
     {"40 09 21 FB 54 44 2D 18", "2D 18 54 44 21 FB 40 09", "09 40 FB 21 44 54 18 2D", "18 2D 44 54 FB 21 09 40"}},
    {DataType::int16, 0x2B, {"AC 00", "AC 00", "00 AC", "00 AC"}, BitRange{10, 6}},
    {DataType::int32u, 0xABCDEF, {"0A BC DE F0", "DE F0 0A BC", "BC 0A F0 DE", "F0 DE BC 0A"}, BitRange{4, 24}},
};
// clang-format on

TEST(ValueCodec, MatchesLiteralBytesInEveryOrder) {
  for (const Example& example : examples) {
    for (const ByteOrder order : {ByteOrder::abcd, ByteOrder::cdab, ByteOrder::badc, ByteOrder::dcba}) {
      const char* sent = example.sent.at(static_cast<std::size_t>(order));
      const NumberFormat format = format_of({.type = example.type, .order = order, .bits = example.bits});
      EXPECT_EQ(to_hex(pack_registers(encode_number(format, example.number))), sent);
      EXPECT_EQ(decode_number(format, unpack_registers(from_hex(sent))), example.number) << sent;
    }
  }
}

TEST(ValueCodec, KeepsToItsOwnBits) {
  const NumberFormat format{.type = DataType::int16u, .bits = BitRange{4, 3}};
  EXPECT_EQ(decode_number(format, {0xFFAF}), 2);
  EXPECT_EQ(encode_number(format, 0xFA), Values{0x0020});
}

TEST(ValueCodec, RoundsIntegersAndReachesTheEndsOf64Bits) {
  EXPECT_EQ(encode_number({DataType::int16}, 2.5), Values{3});
  EXPECT_EQ(encode_number({DataType::int16}, -2.5), Values{0xFFFD});
  EXPECT_EQ(encode_number({DataType::int64u, 4}, 0x1p64), Values(4, 0xFFFF));
  EXPECT_EQ(encode_number({DataType::int64, 4}, -0x1p63), (Values{0x8000, 0, 0, 0}));
  EXPECT_EQ(decode_number({DataType::int64, 4}, {0x8000, 0, 0, 0}), -0x1p63);
}

}  // namespace
}  // namespace mbconform::sim
