#include <gtest/gtest.h>

#include "harness/input/input_error.hpp"
#include "harness/sim/test_bench.hpp"

namespace mbconform::sim {
namespace {

/// Pairs of a request PDU and its reply, in order. An empty reply is silence.
void expect_dialogue(Bench& bench, std::initializer_list<std::pair<std::string, std::string>> steps) {
  for (const auto& [request, reply] : steps) EXPECT_EQ(bench.ask(request), reply) << "for " << request;
}

TEST(Server, ServesTheWorkedExamplesOfTheSpecification) {
  Bench bench;
  expect_dialogue(
      bench,
      {
          {"0F 00 13 00 13 03 CD 6B 05", "0F 00 13 00 13"},
          {"01 00 13 00 13", "01 03 CD 6B 05"},
          {"05 00 AC FF 00", "05 00 AC FF 00"},
          {"01 00 AB 00 03", "01 01 02"},
          {"10 00 6B 00 03 06 02 2B 00 00 00 64", "10 00 6B 00 03"},
          {"03 00 6B 00 03", "03 06 02 2B 00 00 00 64"},
          {"06 00 04 00 12", "06 00 04 00 12"},
          {"16 00 04 00 F2 00 25", "16 00 04 00 F2 00 25"},
          {"17 00 04 00 02 00 05 00 01 02 00 FF", "17 04 00 17 00 FF"},
          {"15 0D 06 00 04 00 07 00 03 06 AF 04 BE 10 0D", "15 0D 06 00 04 00 07 00 03 06 AF 04 BE 10 0D"},
          {"14 0E 06 00 04 00 07 00 02 06 00 04 00 09 00 01", "14 0A 05 06 06 AF 04 BE 03 06 10 0D"},
          {"18 04 DE", "18 00 06 00 02 01 B8 02 BB"},
          {"18 04 B0", "18 00 02 00 00"},
          {"08 00 00 A5 37", "08 00 00 A5 37"},
          {"07", "07 00"},
          {"11", "11 0C 2A 2B FF 6D 62 63 6F 6E 66 6F 72 6D"},
      });
}

TEST(Server, RefusesWithTheRightCode) {
  Bench bench;
  expect_dialogue(bench, {
                             {"09", "89 01"},
                             {"83", "83 01"},
                             {"08 00 13 00 00", "88 01"},
                             {"2B 0D 01 00", "AB 01"},
                             {"03 00 00 00 00", "83 03"},
                             {"03 00 00 00 7E", "83 03"},
                             {"01 00 00 07 D1", "81 03"},
                             {"03 00 00 00", "83 03"},
                             {"03 00 00 00 01 00", "83 03"},
                             {"07 00", "87 03"},
                             {"08", "88 03"},
                             {"05 00 05 12 34", "85 03"},
                             {"10 00 00 00 02 02 00 07", "90 03"},
                             {"08 00 0B 00 01", "88 03"},
                             {"14 07 06 00 01 00 00 00 7D", "94 03"},
                             {"14 00", "94 03"},
                             {"18 05 78", "98 03"},
                             {"2B 0E 05 00", "AB 03"},
                             {"01 10 00 00 01", "81 02"},
                             {"03 01 2B 00 02", "83 02"},
                             {"01 FF FF 00 02", "81 02"},
                             {"06 03 F2 00 01", "86 02"},
                             {"10 03 E9 00 02 04 00 01 00 02", "90 02"},
                             {"18 00 00", "98 02"},
                             {"14 07 07 00 01 00 00 00 01", "94 02"},
                             {"14 07 06 00 00 00 00 00 01", "94 02"},
                             {"14 07 06 00 04 00 0F 00 02", "94 02"},
                             {"2B 0E 04 55", "AB 02"},
                         });
}

TEST(Server, ChangesNothingWhenItRefusesAWrite) {
  Bench bench;
  expect_dialogue(bench, {
                             {"10 01 2B 00 02 04 11 11 22 22", "90 02"},
                             {"17 02 00 00 01 01 2B 00 01 02 11 11", "97 02"},
                             {"03 01 2B 00 01", "03 02 00 00"},
                             {"15 12 06 00 04 00 00 00 01 11 11 06 00 05 00 00 00 01 22 22", "95 02"},
                             {"14 07 06 00 04 00 00 00 01", "14 04 03 06 00 00"},
                         });
}

TEST(Server, FollowsItsProfile) {
  Bench bench{{},
              profile_with(R"(<functions supported="3 6 8 43/14" diagnostics="0"/>
      <limits read-registers="2"/><identification level="1"/>
      <block table="holding" from="0" to="0" access="rw"/><block table="holding" from="1" to="2" access="r"/>
      <block table="holding" from="3" to="3" access="w"/>)",
                           R"(read-only-exception="4")")};
  expect_dialogue(bench, {
                             {"04 00 00 00 01", "84 01"},
                             {"08 00 0B 00 00", "88 01"},
                             {"03 00 00 00 03", "83 03"},
                             {"06 00 01 00 01", "86 04"},
                             {"06 00 03 00 01", "06 00 03 00 01"},
                             {"03 00 03 00 01", "83 02"},
                             {"2B 0E 04 00", "AB 03"},
                             {"2B 0E 03 02", "2B 0E 03 01 00 00 01 02 03 31 2E 30"},
                         });
  const Bytes across_blocks = from_hex(bench.ask("03 00 00 00 02"));
  ASSERT_EQ(across_blocks.size(), 6U);
  EXPECT_NE(across_blocks[4], across_blocks[5]);
}

TEST(Server, StreamsIdentificationInWholeObjects) {
  Bench bench;
  EXPECT_TRUE(bench.ask("2B 0E 03 00").starts_with("2B 0E 03 83 FF 81 06 00 09 6D 62"));
  EXPECT_TRUE(bench.ask("2B 0E 03 81").starts_with("2B 0E 03 83 00 00 01 81"));
  EXPECT_EQ(bench.ask("2B 0E 01 04"), bench.ask("2B 0E 01 00"));
  EXPECT_EQ(bench.ask("2B 0E 04 02"), "2B 0E 04 83 00 00 01 02 03 31 2E 30");
}

TEST(Server, CountsMessagesOnReception) {
  Bench bench;
  bench.ask("08 00 0A 00 00");
  bench.exchange("01 03 00 00 00 01 00 00");
  bench.exchange("55");
  bench.exchange("01 03" + zeros(255));
  bench.exchange("02 03 00 00 00 01 84 39");
  bench.exchange("00 06 00 01 00 07 98 19");
  bench.ask("09");
  expect_dialogue(bench, {
                             {"0B", "0B 00 00 00 01"},
                             {"08 00 0B 00 00", "08 00 0B 00 05"},
                             {"08 00 0C 00 00", "08 00 0C 00 03"},
                             {"08 00 0D 00 00", "08 00 0D 00 01"},
                             {"08 00 0E 00 00", "08 00 0E 00 07"},
                             {"08 00 0F 00 00", "08 00 0F 00 01"},
                             {"08 00 12 00 00", "08 00 12 00 01"},
                             {"08 00 14 00 00", "08 00 14 00 00"},
                             {"08 00 12 00 00", "08 00 12 00 00"},
                             {"08 00 02 00 00", "08 00 02 00 00"},
                         });
}

TEST(Server, ListensOnlyUntilARestartAndLogsIt) {
  Bench bench;
  expect_dialogue(bench, {
                             {"09", "89 01"},
                             {"08 00 04 00 00", ""},
                             {"06 00 00 00 01", ""},
                             {"08 00 01 00 00", ""},
                             {"0C", "0C 11 00 00 00 00 00 01 80 00 60 A0 60 A0 04 40 80 41 80"},
                             {"03 00 00 00 01", "03 02 00 00"},
                             {"08 00 01 FF 00", "08 00 01 FF 00"},
                             {"0C", "0C 08 00 00 00 00 00 01 80 00"},
                         });
  for (int request = 0; request < 40; ++request) bench.ask("07");
  EXPECT_EQ(from_hex(bench.ask("0C")).size(), 2U + 6 + 64);
}

TEST(Server, ObeysRigActions) {
  Bench bench;
  bench.ask("06 00 00 12 34");
  bench.perform("padlock");
  bench.perform("trip");
  expect_dialogue(bench, {{"06 00 00 00 00", "86 01"}, {"07", "07 01"}, {"08 00 04 00 00", ""}});
  bench.perform("unlock");
  bench.perform("power-cycle");
  expect_dialogue(bench, {
                             {"07", ""},
                             {"08 00 0B 00 00", "08 00 0B 00 01"},
                             {"03 00 00 00 01", "03 02 12 34"},
                             {"06 00 00 00 00", "06 00 00 00 00"},
                         });
  EXPECT_THROW(bench.perform("power-cycel"), InputError);
}

}  // namespace
}  // namespace mbconform::sim
