#include "harness/input/csv.hpp"

#include <gtest/gtest.h>

#include "harness/input/encoding.hpp"

namespace mbconform {
namespace {

using namespace std::string_literals;
using Cells = std::vector<std::string>;

CsvTable table_in(std::string_view text) {
  return split_csv(text, "map.csv",
                   [](std::string_view cell) { return cell == "register" || cell == "name"; });
}

TEST(Csv, TakesTheSeparatorOfTheHeaderAndNotOfATitle) {
  const CsvTable table =
      table_in("Meter, rev. 2, May, 2024\r\n;;\r\nregister;name\r\n1;\"a;\r\nb\"\r\n2; c\u00A0;;\r\n");
  ASSERT_EQ(table.records.size(), 4U);
  EXPECT_EQ(table.records[2].cells, (Cells{"1", "a;\r\nb"}));
  EXPECT_EQ(table.records[3].cells, (Cells{"2", "c"}));
  EXPECT_EQ(table.records[3].line, 6);
  EXPECT_EQ(table_in("sep=;\na,b,c;d\n").records.at(0).cells, (Cells{"a,b,c", "d"}));
}

TEST(Csv, RefusesAnOpenQuoteAndTooManyColumns) {
  EXPECT_THROW(table_in("register,name\n1,\"a\n"), InputError);
  EXPECT_THROW(table_in(std::string(most_table_columns, ',') + "x"), InputError);
}

TEST(Encoding, FollowsAMarkAndTellsWesternTextFromOtherCodePages) {
  EXPECT_EQ(decode_text("\xFF\xFE"
                        "a\0\xB0\0"s,
                        "f"),
            "a°");
  EXPECT_EQ(decode_text("a\0,\0b\0\n\0"s, "f"), "a,b\n");
  EXPECT_EQ(guess_encoding("20 \xB0"
                           "C, Z\xE4hler"),
            "WINDOWS-1252");
  EXPECT_EQ(guess_encoding("\xC0\xE4\xF0\xE5\xF1"), "UTF-8");
  EXPECT_EQ(guess_encoding("20 °C, Zähler, Zo\xEB"), "UTF-8");
  EXPECT_THROW(decode_text("\xC0\xE4\xF0\xE5\xF1", "f"), InputError);
}

TEST(SpreadsheetNumber, IsRefusedWhereItCanBeReadInTwoWays) {
  EXPECT_EQ(plain_number("1.234,5", {}), "1234.5");
  EXPECT_EQ(plain_number("\u22121 234.5", {}), "-1234.5");
  EXPECT_EQ(plain_number("1,234", NumberStyle::of({"0,5"}, ';')), "1.234");
  EXPECT_EQ(plain_number("1,234", NumberStyle::of({"0.5"}, ',')), "1234");
  EXPECT_THROW(plain_number("1.234", NumberStyle::of({}, ';')), InputError);
}

}  // namespace
}  // namespace mbconform
