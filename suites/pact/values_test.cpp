#include "suites/schneider/values.hpp"

#include <gtest/gtest.h>

#include "suites/pact/clock.hpp"

// The worked examples of DOCA0384ZH-01.

namespace mbconform::pact {
namespace {

std::string shown(DataType type, const Values& words) {
  const std::optional<DeviceTime> time = decode_time(type, words);
  return time ? describe(*time) : "no date";
}

TEST(PactValues, IntegersHaveTheirHighWordFirst) {
  EXPECT_EQ(decode(DataType::int16u, {0x022B}), 555);
  EXPECT_EQ(decode(DataType::int16u, {0x9692}), 38546);
  EXPECT_EQ(decode(DataType::int16, {0x9692}), -26990);
  EXPECT_EQ(decode(DataType::int64, {0, 0, 0x0017, 0x9692}), 1545874);
  EXPECT_EQ(decode(DataType::int32, {0xFFF2, 0xA96E}), -874130);
  EXPECT_EQ(encode(DataType::int32, -874130), (Values{0xFFF2, 0xA96E}));
  EXPECT_EQ(encode(DataType::int64, 1545874), (Values{0, 0, 0x0017, 0x9692}));
}

TEST(PactValues, FloatsAreIeee754) {
  EXPECT_EQ(decode(DataType::float32, {0x440A, 0xC000}), 555);
  EXPECT_EQ(decode(DataType::float32, {0xBFC0, 0x0000}), -1.5);
  EXPECT_EQ(encode(DataType::float32, -1.5), (Values{0xBFC0, 0x0000}));
  EXPECT_EQ(encode(DataType::float32, 0), (Values{0, 0}));
}

TEST(PactValues, Mod10000HasItsLowestDigitFirst) {
  EXPECT_EQ(decode(DataType::mod10000, {123, 4567, 89, 0}), 8945670123);
  EXPECT_EQ(parse_value(DataType::mod10000, 4, "8945670123"), (Values{123, 4567, 89, 0}));
}

TEST(PactValues, EachTypeHasItsNotApplicable) {
  EXPECT_TRUE(is_not_applicable(DataType::int16u, {0xFFFF}));
  EXPECT_TRUE(is_not_applicable(DataType::int16u, {0x8000}));
  EXPECT_TRUE(is_not_applicable(DataType::int16, {0x8000}));
  EXPECT_TRUE(is_not_applicable(DataType::int32u, {0xFFFF, 0xFFFF}));
  EXPECT_TRUE(is_not_applicable(DataType::int32u, {0x8000, 0}));
  EXPECT_TRUE(is_not_applicable(DataType::int32, {0x8000, 0}));
  EXPECT_TRUE(is_not_applicable(DataType::int64u, {0xFFFF, 0xFFFF, 0xFFFF, 0xFFFF}));
  EXPECT_TRUE(is_not_applicable(DataType::int64, {0x8000, 0, 0, 0}));
  EXPECT_TRUE(is_not_applicable(DataType::float32, {0xFFC0, 0}));
  EXPECT_FALSE(is_not_applicable(DataType::int16, {0xFFFF}));
  EXPECT_FALSE(is_not_applicable(DataType::int32, {0xFFFF, 0xFFFF}));
}

TEST(PactValues, TextHasItsFirstCharacterInTheHighByte) {
  EXPECT_EQ(decode_text({0x4142, 0x6364}), "ABcd");
  EXPECT_EQ(decode_text({0x5077, 0x3537, 0x0041}), "Pw57");
}

TEST(PactValues, XdateCountsYearsFrom1900) {
  const Values example{0x0513, 0x7D0A, 0x222E, 0x0358};
  EXPECT_EQ(shown(DataType::xdate, example), "2025-05-19 10:34:46.856");
  EXPECT_EQ(shown(DataType::date, {0x8513, 0x7D0A, 0x222E}), "2025-05-19 10:34:46.000");
  EXPECT_EQ(time_words(make_time(2025, 5, 19, 10, 34, 46856).value(), YearBase::from_1900), example);
}

TEST(PactValues, AnXdateWithItsTopBitSetMayHoldAnything) {
  EXPECT_TRUE(is_disclaimed({0x8101, 0, 0, 0}, Dates::from_1980));
  EXPECT_FALSE(is_disclaimed({0x0101, 0, 0, 0}, Dates::from_1980));
  EXPECT_FALSE(is_disclaimed({0x8000, 0x8000, 0x8000, 0x8000}, Dates::from_1980));
  EXPECT_FALSE(is_disclaimed({0x8101, 0, 0, 0}, Dates::from_1980, DataType::datetime));
}

TEST(PactValues, SetTimeFunctionCarriesADatetime) {
  EXPECT_EQ(set_time_request(make_time(2025, 10, 2, 14, 32, 3500).value()),
            from_hex("2B 10 00 00 19 0A 02 0E 20 0D AC"));
  EXPECT_EQ(shown(DataType::datetime, {0x0019, 0x0A02, 0x0E20, 0x0DAE}), "2025-10-02 14:32:03.502");
  EXPECT_EQ(shown(DataType::datetime, {0x0019, 0x021D, 0, 0}), "no date");
}

TEST(PactValues, UlpDateCountsSecondsFrom2000) {
  EXPECT_EQ(shown(DataType::ulp_date, {0, 0, 0}), "2000-01-01 00:00:00.000");
  // 366 days, with every quality bit set.
  EXPECT_EQ(shown(DataType::ulp_date, {0x01E2, 0x8500, 0x7358}), "2001-01-01 00:00:00.856");
}

}  // namespace
}  // namespace mbconform::pact
