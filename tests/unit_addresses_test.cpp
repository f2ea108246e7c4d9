// A device that answers at several unit addresses.

#include <gtest/gtest.h>

#include "harness/input/input_error.hpp"
#include "harness/modbus/requests.hpp"
#include "virtual_bench.hpp"

namespace mbconform {
namespace {

BusSpec bus_with(UnitId unit, const std::string& fault = "") {
  const Profile profile = parse_profile(R"(<profile format="1" id="two" unmapped="exception">
    <functions supported="3 6" absent="4"/><timing response="50ms"/><block table="holding" from="0" to="9" access="r"/>
    <unit name="meter" offset="200" unmapped="exception">
      <functions supported="4 6" absent="3"/><block table="input" from="50" to="59" access="r"/>
      <block table="holding" from="0" to="0" access="w"/>
    </unit></profile>)");
  return {.target = simulated_target({}), .devices = {{.profile = profile, .unit = unit, .fault = fault}}};
}

TEST(FurtherUnits, GetTheCommonCasesForTheirOwnFunctions) {
  const RunResult clean = run_buses({plan_bus(bus_with(UnitId{47}), {})});
  EXPECT_EQ(findings_of(clean), no_findings);
  const RunResult faulty = run_buses({plan_bus(bus_with(UnitId{47}, "quantity-zero-accepted"), {})});
  for (const char* id :
       {"common/exceptions/fc03-quantity-zero", "common/exceptions/meter-fc04-quantity-zero"}) {
    const auto result = std::ranges::find(faulty.cases, id, &CaseResult::id);
    ASSERT_NE(result, faulty.cases.end()) << id;
    EXPECT_EQ(result->verdict, Verdict::fail) << id;
  }
}

TEST(FurtherUnits, AreJudgedByTheGateWithTheirOwnBlocks) {
  const Profile profile = bus_with(UnitId{47}).devices[0].profile;
  const auto write_to = [&](unsigned unit) {
    return classify(profile, Framing::rtu, {UnitId{47}, UnitId{246}},
                    rtu_frame(UnitId{low_byte(unit)}, request::write_single(Table::holding, {}, 1)));
  };
  EXPECT_EQ(to_string(write_to(47).effects), "write");
  EXPECT_EQ(to_string(write_to(247).effects), "write,operate");
  EXPECT_EQ(write_to(247).forbidden, "");
  EXPECT_NE(write_to(147).forbidden, "");
}

TEST(FurtherUnits, TakeTheirAddressesFromTheBus) {
  EXPECT_EQ(bus_with(UnitId{47}).free_unit(), UnitId{246});
  EXPECT_THROW(check_addresses(bus_with(UnitId{48}).devices[0]), InputError);
}

}  // namespace
}  // namespace mbconform
