// The cases' value codec, and the loader's parser of values, against literal bytes.

#include <gtest/gtest.h>

#include <array>

#include "harness/modbus/bytes.hpp"
#include "harness/profile/module.hpp"

namespace mbconform {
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

Values words_in(std::string_view hex) {
  const Bytes bytes = from_hex(hex);
  Values words;
  for (std::size_t offset = 0; offset < bytes.size(); offset += 2) words.push_back(word_at(bytes, offset));
  return words;
}

TEST(RowValue, MatchesLiteralBytesInEveryOrder) {
  for (const Example& example : examples) {
    for (const ByteOrder order : {ByteOrder::abcd, ByteOrder::cdab, ByteOrder::badc, ByteOrder::dcba}) {
      const char* sent = example.sent.at(static_cast<std::size_t>(order));
      const Register row{.type = example.type, .order = order, .bits = example.bits};
      EXPECT_EQ(words_for(row, example.number), words_in(sent)) << sent;
      EXPECT_EQ(number_in(row, words_in(sent)), example.number) << sent;
    }
  }
}

TEST(RowValue, KeepsToItsOwnBits) {
  const Register row{.type = DataType::int16u, .bits = BitRange{4, 3}};
  EXPECT_EQ(number_in(row, {0xFFAF}), 2);
  EXPECT_EQ(words_for(row, 0xFA), Values{0x0020});
}

// Cases and simulated devices get the same defaults from the loader, so selfcheck cannot see a mistake here.
TEST(ParsedValue, MatchesLiteralBytes) {
  const auto item = [](DataType type, std::string_view text) {
    return parse_value(type, size_of(type), text);
  };
  EXPECT_EQ(item(DataType::int16u, "0xF234"), words_in("F2 34"));
  EXPECT_EQ(item(DataType::int16, "-2"), words_in("FF FE"));
  EXPECT_EQ(item(DataType::int32u, "0xF1223344"), words_in("F1 22 33 44"));
  EXPECT_EQ(item(DataType::int32, "-123456789"), words_in("F8 A4 32 EB"));
  EXPECT_EQ(item(DataType::int64u, "4822678189205111"), words_in("00 11 22 33 44 55 66 77"));
  EXPECT_EQ(item(DataType::int64, "-4822678189205111"), words_in("FF EE DD CC BB AA 99 89"));
  EXPECT_EQ(item(DataType::float32, "-123456.5"), words_in("C7 F1 20 40"));
  EXPECT_EQ(item(DataType::float32, "0xFFC00000"), words_in("FF C0 00 00"));
  EXPECT_EQ(item(DataType::float64, "3.141592653589793"), words_in("40 09 21 FB 54 44 2D 18"));
  EXPECT_EQ(parse_value(DataType::octet_string, 3, "MB3"), words_in("4D 42 33 00 00 00"));
  EXPECT_EQ(parse_value(DataType::mod10000, 3, "20001"), words_in("00 01 00 02 00 00"));
  EXPECT_EQ(parse_value(DataType::int32u, 4, "0x01020304"), words_in("01 02 03 04 01 02 03 04"));
}

}  // namespace
}  // namespace mbconform
