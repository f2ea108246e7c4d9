// The whole suite against the faultless simulator, on every kind of virtual link and on odd maps.

#include <gtest/gtest.h>

#include "harness/sim/simulated_device.hpp"
#include "virtual_bench.hpp"

namespace mbconform {
namespace {

BusSpec bus_for(const Profile& profile, const std::string& adapter = "ideal", const std::string& fault = "") {
  return {.target = simulated_target({profile.line, AdapterModel::parse(adapter), true}),
          .devices = {{.profile = profile, .fault = fault}}};
}

RunResult run_on(const BusSpec& bus) {
  return run_buses({plan_bus(bus, {})});
}

TEST(SimulatedLinks, NoAdapterTurnsAFaultlessDeviceIntoAFailure) {
  Profile profile = generic_profile();
  for (const char* adapter : {"usb-1ms,stalls", "usb-16ms,echo,stray-zero,stalls", "batch-32,echo"}) {
    for (const unsigned baud : {1200U, 115200U}) {
      profile.line.baud = baud;
      EXPECT_EQ(findings_of(run_on(bus_for(profile, adapter)), Verdict::inconclusive), no_findings)
          << adapter << " at " << baud;
    }
  }
}

TEST(SimulatedLinks, EveryCaseThatTakesAnyLinkPassesOnTcpToo) {
  BusPlan plan = plan_bus(bus_for(generic_profile()), {});
  plan.open = [open = plan.open] {
    OpenBus bus = open();
    bus.transports.erase(bus.transports.begin(), bus.transports.end() - 1);
    return bus;
  };
  const RunResult run = run_buses({plan});
  EXPECT_EQ(findings_of(run), no_findings);
  EXPECT_GT(run.count(Verdict::pass), 300U);
}

TEST(SimulatedLinks, AnEchoCannotPassForTheReplyToAWrite) {
  const RunResult run = run_on(bus_for(plain_profile(), "echo", "valid-request-fails@6"));
  EXPECT_EQ(std::ranges::find(run.cases, "common/exceptions/fc06-first-0", &CaseResult::id)->verdict,
            Verdict::fail);
}

constexpr const char* odd_profiles[] = {
    R"(<functions supported="4"/><block table="input" from="7" to="7" access="r"/>)",
    R"(<functions supported="43 17" absent="3 6"/><identification level="1"/>)",
    R"(<functions supported="1 3 5 6 15 16 22 23"/><limits read-bits="300" read-registers="52" write-bits="16" write-registers="8"/>
       <block table="holding" from="0" to="65535" access="rw" scratch="true"/><block table="coils" from="9" to="9" access="rw" scratch="true"/>)",
    R"(<functions supported="1 3 5 6 8 11 12 15 16 20 21 23 24" absent="2 4 22 43 129 134"/>
       <block table="coils" from="0" to="5" access="w"/><block table="coils" from="6" to="8" access="rw" scratch="true"/>
       <block table="holding" from="0" to="9" access="rw"/><block table="holding" from="10" to="12" access="rw" scratch="true"/>
       <block table="holding" from="14" to="255" access="rw" scratch="true"/><block table="holding" from="300" to="300" access="r" read-effect="write"/>)",
};

Profile odd_profile(const std::string& body, const std::string& unmapped) {
  return parse_profile(R"(<profile format="1" id="odd" unmapped=")" + unmapped +
                       R"("><timing response="100ms"/>)" + body + "</profile>");
}

TEST(SimulatedLinks, OddMapsPassAndNeverOperateTheBreaker) {
  for (const char* body : odd_profiles) {
    for (const char* unmapped : {"exception", "unspecified"}) {
      BusSpec bus = bus_for(odd_profile(body, unmapped));
      // The gate turns any frame that could operate into an error.
      bus.devices[0].operation_budget = 0;
      const RunResult run = run_on(bus);
      EXPECT_EQ(findings_of(run), no_findings) << body;
      EXPECT_GT(run.count(Verdict::pass), 30U) << body;
    }
  }
}

TEST(SimulatedLinks, CasesThatTheGenericProfileSkipsCatchTheirFaults) {
  const RunResult run =
      run_on(bus_for(odd_profile(odd_profiles[1], "exception"), "ideal", "id-higher-level-refused"));
  EXPECT_EQ(findings_of(run), std::vector<std::string>{"common/identity/level-above-own: fail: expected a "
                                                       "normal reply, got exception 03, illegal data value"});
}

TEST(BadCrc, AFrameThatHoldsAValidRequestByChanceIsNoError) {
  const Profile profile = generic_profile();
  // With these seeds one frame would, and the gate would block it with an error.
  for (const std::uint64_t seed : {15U, 56U, 58U}) {
    sim::SimulatedDevice device{profile, UnitId{1}};
    EXPECT_EQ(findings_of(run_on_line(profile,
                                      device.add_serial_port(sim::conforming_timing(profile, profile.line)),
                                      cases_matching(profile, "*-bad-crc-not-written"), {}, {.seed = seed})),
              no_findings);
  }
}

}  // namespace
}  // namespace mbconform
