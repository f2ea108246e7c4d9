#include <gtest/gtest.h>
#include <unistd.h>

#include <fstream>

#include "harness/input/input_error.hpp"

#include "virtual_bench.hpp"

namespace mbconform {
namespace {

namespace fs = std::filesystem;

class Scenarios : public testing::Test {
 protected:
  void SetUp() override {
    fs::create_directories(folder);
    std::ofstream{folder / "map.csv"}
        << "register,count,name,type,access,table,order,bits,variants,default\n"
           "0,1,Speed,INT16,rw,,,,,0\n1,2,Total,INT32U,rw,,cdab\n3,2,Gain,FLOAT32,rw\n5,3,Tag,OCTET_STRING,"
           "rw\n"
           "0,1,Speed sign,BITS,r,,,15\n9,1,Extra,INT16U,rw,,,,big\n0,1,Lamp,BIT,rw,coils\n";
    std::ofstream{folder / "p.xml"}
        << R"(<profile format="1" id="p" unmapped="exception" variants="small big">
      <functions supported="1 3 5 6 16" absent="2"/><timing response="50ms"/>
      <block table="holding" from="0" to="9" access="rw" scratch="true"/>
      <block table="holding" from="100" to="100" access="rw"/>
      <block table="coils" from="0" to="7" access="rw" scratch="true"/>
      <registers file="map.csv" numbering="wire"/><scenarios file="s.xml"/></profile>)";
  }
  void TearDown() override { fs::remove_all(folder); }

  std::vector<Case> load(const std::string& steps, const std::string& attributes = "") {
    std::ofstream{folder / "s.xml"}
        << R"(<scenarios format="1" suite="own"><case topic="data" name="x" rule="r" )" << attributes << ">\n"
        << steps << "</case></scenarios>";
    profile = load_profile(folder / "p.xml");
    return cases_matching(profile, "own/*");
  }

  /// "verdict: message"
  std::string run(const std::string& steps, const std::string& attributes = "", const std::string& fault = "",
                  const AdapterModel& adapter = {}) {
    const std::vector<Case> cases = load(steps, attributes);
    const BusSpec bus{.target = simulated_target({profile.line, adapter}),
                      .devices = {{.profile = profile, .fault = fault}}};
    result =
        run_buses({plan_bus(bus, {.cases = [&](const Profile&) { return std::vector{cases}; }})}).cases.at(0);
    return std::string{name_of(result.verdict)} + (result.message.empty() ? "" : ": " + result.message);
  }

  std::string refusal(const std::string& steps, const std::string& attributes = "") {
    try {
      load(steps, attributes);
    } catch (const InputError& error) {
      return std::string{error.what()}.substr(folder.string().size() + 1);
    }
    return "accepted";
  }

  std::ptrdiff_t times_sent(const std::string& start) const {
    return std::ranges::count_if(result.attempts.at(0).traffic.events(), [&](const TrafficEvent& event) {
      return event.kind == TrafficKind::sent && starts_with(event.bytes, from_hex(start));
    });
  }

  fs::path folder = fs::temp_directory_path() / ("mbconform-scenarios-" + std::to_string(::getpid()));
  Profile profile;
  CaseResult result;
};

TEST_F(Scenarios, WriteAndReadByNameInTheRowsTypeAndOrder) {
  EXPECT_EQ(run(R"(<write register="speed" value="-2"/><write register="Total" value="0x12345678"/>
    <write register="Gain" value="0.1"/><write register="Tag" value="a b"/><write register="Lamp" value="1"/>
    <read address="0" count="8"><expect value="0xFFFE 0x5678 0x1234 0x3DCC 0xCCCD 0x6120 0x6200 0"/></read>
    <read register="Speed sign"><expect value="1"/></read><read register="Gain"><expect min="0.1" max="0.1"/></read>
    <read register="Tag"><expect value="a b"/></read><read register="Lamp"><expect not="0"/></read>)"),
            "pass");
  EXPECT_EQ(result.effects, std::vector<std::string>{"write"});
}

TEST_F(Scenarios, EachKindOfExpectationCanFail) {
  const auto after_five = [&](const std::string& expectation) {
    return run(R"(<write register="Speed" value="5"/><read register="Speed"><expect )" + expectation +
               "/></read>");
  };
  EXPECT_EQ(after_five(R"(value="4 5")"), "pass");
  EXPECT_EQ(after_five(R"(value="4 6")"), "fail: expected Speed to be 4 or 6, got 5");
  EXPECT_EQ(result.attempts[0].evidence[0].meaning, (folder / "s.xml:2").string());
  EXPECT_EQ(after_five(R"(value="0x14" mask="0x04")"), "pass");
  EXPECT_EQ(after_five(R"(value="4" mask="0x05")"),
            "fail: expected Speed to be 4 with the mask 0x0005, got 5");
  EXPECT_EQ(after_five(R"(not="5")"), "fail: expected Speed to be other than 5, got 5");
  EXPECT_EQ(after_five(R"(min="6")"), "fail: expected Speed to be at least 6, got 5");
  EXPECT_EQ(after_five(R"(max="4")"), "fail: expected Speed to be at most 4, got 5");
  EXPECT_EQ(after_five(R"(pdu="03 ?? 00 05")"), "pass");
  EXPECT_EQ(after_five(R"(pdu="03 ?? 00 06")"), "fail: expected the PDU 03 ?? 00 06, got 03 02 00 05");
  EXPECT_EQ(after_five(R"(exception="2 3")"), "fail: expected exception 02 or 03, got a normal reply");
  EXPECT_EQ(after_five(R"(exception="any")").substr(0, 27), "fail: expected an exception");
  EXPECT_EQ(after_five(R"(silence="true")"), "fail: expected no reply, got a reply");
  EXPECT_EQ(after_five(R"(within="20ms")"), "pass");
  EXPECT_EQ(after_five(R"(within="1ms")").substr(0, 30), "fail: expected a response time");
  EXPECT_EQ(run(R"(<read address="50"><expect exception="1 2"/></read>)"), "pass");
  EXPECT_EQ(run(R"(<read address="50"/>)", R"(level="should")").substr(0, 29),
            "warn: expected a normal reply");
}

TEST_F(Scenarios, ATimeThatTheAdapterBlursIsInconclusive) {
  EXPECT_EQ(
      run(R"(<read register="Speed"><expect within="3ms"/></read>)", "", "", AdapterModel::parse("batch-32"))
          .substr(0, 12),
      "inconclusive");
}

TEST_F(Scenarios, VariablesWrapAsTheRegisterDoes) {
  EXPECT_EQ(
      run(R"(<write address="8" value="65535"/><read address="8" capture="old"/><write address="8" value="$old+2"/>
    <read address="8"><expect value="1"/></read><read address="8"><expect value="$old+2"/></read>
    <repeat times="3" counter="i"><write register="Speed" value="$i-1"/></repeat><read register="Speed"><expect value="1"/></read>)"),
      "pass");
  EXPECT_EQ(times_sent("01 06 00 00 FF FF"), 1);
}

TEST_F(Scenarios, APollFailsOnlyAfterItsDeadline) {
  EXPECT_EQ(run(R"(<poll register="Speed" within="2s" every="500ms"><expect value="0"/></poll>)"), "pass");
  EXPECT_EQ(times_sent("01 03 00 00 00 01"), 2) << "one is the probe after the case";
  EXPECT_EQ(run(R"(<poll register="Speed" within="2s" every="500ms"><expect value="1"/></poll>)"),
            "fail: expected Speed to be 1 within 2 s, got 0");
  EXPECT_GT(result.duration(), 2s);
  EXPECT_LT(result.duration(), 2100ms);
}

TEST_F(Scenarios, RawBytesGoOutWithTheirGaps) {
  const auto split_by = [](const std::string& gap, const std::string& expectation) {
    return R"(<send><piece bytes="UNIT 03 00"/><piece gap=")" + gap + R"(" bytes="00 00 01 CRC"/><expect )" +
           expectation + "/></send>";
  };
  EXPECT_EQ(run(split_by("100us", R"(pdu="03 02 00 00")"), R"(link="rtu")"), "pass");
  EXPECT_EQ(run(split_by("200ms", R"(silence="true")"), R"(link="rtu")"), "pass");
  EXPECT_EQ(run(split_by("200ms", R"(silence="true")"), R"(link="rtu")", "rtu-pieces-joined"),
            "fail: expected no reply, got a reply");
  EXPECT_EQ(run(R"(<send bytes="00 01 00 00 00 06 UNIT 03 00 00 00 01"/>)", R"(link="tcp")").substr(0, 4),
            "skip");
}

TEST_F(Scenarios, CleanUpRunsAfterAFailureWithWhatWasCaptured) {
  EXPECT_EQ(
      run(R"(<write register="Speed" value="7"/><read register="Speed" capture="old"/><read address="50"/><read register="Speed" capture="never"/>
    <clean-up><write address="60" value="1" may-be-refused="true"/><write address="8" value="$old"/><write address="9" value="$never"/></clean-up>)")
          .substr(0, 4),
      "fail");
  EXPECT_EQ(times_sent("01 06 00 08 00 07"), 1);
  EXPECT_EQ(times_sent("01 06 00 09"), 0);
  EXPECT_EQ(
      run(R"(<read register="Speed"/><clean-up><write address="60" value="1"/></clean-up>)").substr(0, 74),
      "error: could not put back clean-up of own/data/x (expected a normal reply,");
}

TEST_F(Scenarios, EffectsAndOperationsFollowFromTheProfile) {
  const Case test =
      load(R"(<repeat times="4"><write address="100" value="1"/></repeat><action name="trip"/>)",
           R"(effects="erase")")
          .at(0);
  EXPECT_EQ(to_string(test.effects), "write,erase,operate");
  EXPECT_EQ(test.operations, 5U);
  EXPECT_EQ(test.actions, std::vector<std::string>{"trip"});
  EXPECT_EQ(to_string(load(R"(<send bytes="00 06 00 00 00 01 00 00"/>)", R"(link="rtu")").at(0).effects),
            "write,broadcast");
  EXPECT_EQ(run(R"(<read register="Extra"/>)"), "skip: this variant has no register 'Extra'");
}

TEST_F(Scenarios, MistakesAreRefusedWithTheirPlace) {
  const std::pair<std::string, std::string> mistakes[] = {
      {R"(<read register="Sped"/>)", "unknown register 'Sped'; did you mean 'Speed'?"},
      {R"(<write register="Speed" value="40000"/>)", "'40000' does not fit its type"},
      {R"(<read register="Total"><expect min="-1"/></read>)", "'-1' does not fit its type"},
      {R"(<write register="Speed" value="12.5"/>)", "give the raw value"},
      {R"(<read register="Gain"><expect value="12,5"/></read>)", "could be one number or two"},
      {R"(<read register="Speed"><expect min="5" max="1"/></read>)", "it is above 'max'"},
      {R"(<read register="Speed"><expect value="1" mask="0x10"/></read>)", "values are not shifted"},
      {R"(<read register="Speed"/><expect value="1"/>)", "<expect> must be inside its step"},
      {R"(<read register="Speed" capture="x"/><write register="Speed" value="$x*2"/>)", "must be $name"},
      {R"(<read address="0"/></case><case topic="data" name="y" rule="r" variants="bgi"><read address="1"/>)",
       "unknown variant 'bgi'; did you mean 'big'?"},
      {R"(<write register="Speed" value="$x"/>)", "no earlier step captures 'x'"},
      {R"(<read register="Tag" capture="t"/><write register="Speed" value="$t"/>)", "another size or kind"},
      {R"(<read register="Speed"><expect value="1" exception="2"/></read>)", "only one of these"},
      {R"(<request pdu="41 00"/>)", "function 65 as neither supported nor absent"},
      {R"(<send bytes="01 03"/>)", "raw bytes are valid for only one framing"},
      {R"(<read address="0"/><clean-up><write address="100" value="1"/></clean-up>)",
       "a clean-up must not move a contact"},
      {R"(<repeat times="2000"><repeat times="2000"><read address="0"/></repeat></repeat>)",
       "more than 1000000 steps"},
      {R"(<read address="0"/></case><case topic="data" name="x" rule="r"><read address="1"/>)",
       "own/data/x is already at"},
  };
  for (const auto& [steps, cause] : mistakes) {
    const std::string message = refusal(steps);
    EXPECT_TRUE(message.starts_with("s.xml:2: ") && message.find(cause) != std::string::npos) << message;
  }
}

}  // namespace
}  // namespace mbconform
