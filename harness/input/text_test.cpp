#include "harness/input/text.hpp"

#include <gtest/gtest.h>

#include "harness/input/files.hpp"
#include "harness/input/input_error.hpp"

namespace mbconform {
namespace {

using namespace std::chrono_literals;

TEST(Text, ReadsDurationsWithAUnitOnly) {
  EXPECT_EQ(parse_duration("750us"), 750us);
  EXPECT_EQ(parse_duration(" 1.5 ms "), 1500us);
  EXPECT_EQ(parse_duration("5min"), 300s);
  for (const char* text : {"", "5", "1,5s", "-1s", "nans", "infs", "1e3s", "99999999h"})
    EXPECT_THROW(parse_duration(text), InputError) << text;
}

TEST(Text, ReadsDecimalAndHexWithinRange) {
  EXPECT_EQ(parse_number("010", 0, 99), 10U);
  EXPECT_EQ(parse_number("0x7CFF", 0, 0xFFFF), 31999U);
  for (const char* text : {"", "0x", "100", "-1", "1.0", "1 0", "4294967296"})
    EXPECT_THROW(parse_number(text, 0, 99), InputError) << text;
}

TEST(Text, StarMatchesAcrossSlashes) {
  EXPECT_TRUE(matches_glob("*/fc05-*", "common/exceptions/fc05-illegal-value"));
  EXPECT_FALSE(matches_glob("fc05-*", "common/exceptions/fc05-illegal-value"));
}

TEST(Text, KeepsOnlyWhatXmlCanHold) {
  EXPECT_EQ(sanitised("caf\xC3\xA9\n"), "caf\xC3\xA9\n");
  EXPECT_EQ(sanitised(std::string{"a\0\x1B\xFF\xC3", 5}), R"(a\x00\x1B\xFF\xC3)");
  EXPECT_EQ(sanitised("\xED\xA0\x80\xEF\xBF\xBE\xC0\xAF"), R"(\xED\xA0\x80\xEF\xBF\xBE\xC0\xAF)");
}

TEST(Text, FormatsDurations) {
  EXPECT_EQ(format_duration(1750us), "1.75 ms");
  EXPECT_EQ(format_duration(999999us), "1 s");
  EXPECT_EQ(format_duration(305s), "5 min 5 s");
}

}  // namespace
}  // namespace mbconform
