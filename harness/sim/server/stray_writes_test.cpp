// Writes that act in another place or at another time. In the generic profile, the victims are at 65531.

#include <gtest/gtest.h>

#include "harness/sim/test_bench.hpp"

namespace mbconform::sim {
namespace {

constexpr const char* written = "setting holding 0";
constexpr const char* far_register = "setting holding 65531";

TEST(StrayWrites, DoWhatTheirFaultSays) {
  const struct {
    const char* fault;
    StoredState at_once;
    StoredState later;
  } rows[] = {
      {"", {{written, "7"}}, {}},
      {"write-lands-in-other-table", {{written, "7"}, {"setting coils 65531", "1"}}, {}},
      {"write-lands-far-away", {{written, "7"}, {far_register, "7"}}, {}},
      {"write-lands-late", {{written, "7"}}, {{far_register, "57005"}}},
      {"write-stored-late", {}, {{written, "7"}}},
      {"write-reverts", {{written, "7"}}, {{written, "0"}}},
  };
  for (const auto& row : rows) {
    Bench bench{row.fault};
    const StoredState first = bench.stored_state();
    EXPECT_EQ(bench.ask("06 00 00 00 07"), "06 00 00 00 07") << row.fault;
    const StoredState second = bench.stored_state();
    EXPECT_EQ(changes(first, second), row.at_once) << row.fault;
    bench.wait(2s);
    EXPECT_EQ(changes(second, bench.stored_state()), row.later) << row.fault;
  }
}

TEST(StrayWrites, LetAClientPutTheVictimBack) {
  for (const char* fault : {"write-lands-in-other-table", "write-lands-far-away", "write-lands-late"}) {
    Bench bench{fault};
    const StoredState first = bench.stored_state();
    for (const char* request : {"06 00 00 00 07", "06 00 00 00 00", "06 FF FB 00 00", "05 FF FB 00 00"}) {
      bench.ask(request);
      bench.wait(2s);
    }
    EXPECT_EQ(changes(first, bench.stored_state()), StoredState{}) << fault;
  }
}

TEST(StrayWrites, LandLateAfterOneFunctionOnly) {
  Bench bench{"write-lands-late"};
  bench.ask("10 00 00 00 01 02 00 07");
  bench.wait(2s);
  EXPECT_EQ(bench.ask("03 FF FB 00 01"), "03 02 00 00");
}

TEST(StrayWrites, RevertOnlyTheLastWriteAndOnlyOnce) {
  Bench bench{"write-reverts"};
  const auto value_after = [&](const std::string& value, Duration time) {
    bench.ask("06 00 00 00 " + value);
    bench.wait(time);
    return bench.ask("03 00 00 00 01");
  };
  EXPECT_EQ(value_after("07", 1500ms), "03 02 00 07");
  EXPECT_EQ(value_after("08", 1500ms), "03 02 00 08");
  EXPECT_EQ(value_after("09", 2s), "03 02 00 08");
  EXPECT_EQ(value_after("00", 1min), "03 02 00 00");
}

TEST(StrayWrites, AreListedOnlyWhereScratchItemsShowThem) {
  const auto is_listed = [](const char* fault, const std::string& last) {
    const Profile profile = profile_with(R"(<functions supported="3 6"/>
        <block table="holding" from="0" access="rw" scratch="true" to=")" +
                                         last + R"("/>)");
    return std::ranges::count(fault_catalogue(profile), fault, &FaultInfo::name) == 1;
  };
  EXPECT_FALSE(is_listed("write-lands-in-other-table", "199"));
  for (const char* fault : {"write-lands-far-away", "write-lands-late"}) {
    EXPECT_FALSE(is_listed(fault, "99")) << fault;
    EXPECT_TRUE(is_listed(fault, "199")) << fault;
  }
  for (const char* fault : {"write-stored-late", "write-reverts"})
    EXPECT_TRUE(is_listed(fault, "0")) << fault;
}

}  // namespace
}  // namespace mbconform::sim
