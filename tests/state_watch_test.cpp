// The state watch on a device that changes what no request asked for, or whose values move by themselves.

#include <gtest/gtest.h>

#include "scripted_device.hpp"

namespace mbconform {
namespace {

using Lines = std::vector<std::string>;

class StateWatchRun : public testing::Test {
 protected:
  /// So many that most of them get no wide look of their own.
  static std::vector<Case> writes_to_scratch(Duration each = 0s) {
    std::vector<Case> cases;
    for (unsigned address = 0; address < 60; ++address)
      cases.push_back(writing(address, low_word(1000 + address), each));
    return cases;
  }

  void on_write_of(unsigned trigger, const std::function<void(std::uint16_t)>& effect) {
    device.on_write = [=, this](unsigned address, std::uint16_t value) {
      device.registers[address] = value;
      if (address == trigger) effect(value);
      return true;
    };
  }

  Lines findings(std::vector<Case> cases) {
    run = run_on_line(profile, device, std::move(cases));
    device.advance_to(device.now + 1min);
    return findings_of(run);
  }

  Profile profile = parse_profile(R"(<profile format="1" id="p"><functions supported="3 6 16"/>
    <block table="holding" from="0" to="99" access="rw" scratch="true"/>
    <block table="holding" from="1000" to="1999" access="rw" settings="true"/>
    <block table="holding" from="3000" to="3009" access="rw"/></profile>)");
  ScriptedDevice device;
  RunResult run;
};

TEST_F(StateWatchRun, TheCaseBehindAChangeFailsAndTheValueIsPutBack) {
  device.registers[1500] = 87;
  on_write_of(37, [&](std::uint16_t) { device.registers[1500] = 20; });
  EXPECT_EQ(
      findings(writes_to_scratch()),
      Lines{
          "write-37: fail: no request asked for this: holding 1500 changed from 87 (0x0057) to 20 (0x0014)"});
  EXPECT_EQ(run.cases[37].worst_attempt()->broken.value().id, "no-unasked-change");
  EXPECT_EQ(device.registers[1500], 87);
  EXPECT_EQ(left_changed_of(run), no_findings);
  EXPECT_EQ(run.devices[0].trouble, "");
}

TEST_F(StateWatchRun, AChangeThatTheCleanUpWouldHideIsSeenBeforeIt) {
  on_write_of(5, [&](std::uint16_t value) { device.registers[1500] = value; });
  EXPECT_EQ(findings({writing(5, 500)}),
            Lines{"write-5: fail: no request asked for this: holding 1500 changed from 0 to 500 (0x01F4)"});
}

TEST_F(StateWatchRun, ASettingWithTwoAddressesFailsNoCaseAndIsPutBack) {
  device.on_write = [&](unsigned address, std::uint16_t value) {
    device.registers[1000 + address % 500] = device.registers[1500 + address % 500] = value;
    return true;
  };
  Case both = writing(1005, 500);
  both.body = [](Device& dut) {
    writing(1005, 500).body(dut);
    writing(1505, 600).body(dut);
  };
  EXPECT_EQ(findings({writing(1007, 500), both}), no_findings);
  EXPECT_EQ(device.registers[1005], 0);
}

TEST_F(StateWatchRun, ALateChangeIsTracedToItsCase) {
  on_write_of(21, [&](std::uint16_t) { device.after(2s, [&] { device.registers[1999] = 99; }); });
  const Lines found = findings(writes_to_scratch());
  ASSERT_EQ(found.size(), 1U) << join(found);
  EXPECT_TRUE(
      found[0].starts_with("write-21: fail: no request asked for this: holding 1999 changed from 0 to 99"))
      << found[0];
  EXPECT_EQ(device.registers[1999], 0);
}

TEST_F(StateWatchRun, ASmallStepThatFollowsItsCaseIsNoCounter) {
  on_write_of(9, [&](std::uint16_t) { device.registers[1200] = 1; });
  EXPECT_EQ(findings(writes_to_scratch()),
            Lines{"write-9: fail: no request asked for this: holding 1200 changed from 0 to 1"});
  EXPECT_EQ(device.registers[1200], 0);
}

TEST_F(StateWatchRun, ValuesThatShowLateArePutBackOnceTheyHave) {
  device.on_write = [&](unsigned address, std::uint16_t value) {
    device.after(500ms, [=, this] { device.registers[address] = value; });
    return true;
  };
  EXPECT_EQ(findings(writes_to_scratch()), no_findings);
  for (const auto& [address, value] : device.registers) EXPECT_EQ(value, 0) << address;
  EXPECT_EQ(run.devices[0].trouble, "");
}

TEST_F(StateWatchRun, WhatMovesByItselfFailsNoCase) {
  for (const unsigned first : {1100U, 3000U}) {
    for (const Duration period : {100ms, 1000ms, 3000ms, 7000ms, 20000ms, 45000ms}) {
      ScriptedDevice ticking;
      ticking.before_read = [&] {
        ticking.registers[first] =
            low_word(static_cast<std::uint64_t>(ticking.now.time_since_epoch() / period));
      };
      EXPECT_EQ(findings_of(run = run_on_line(profile, ticking, writes_to_scratch(2s))), no_findings)
          << first << " " << format_duration(period);
      EXPECT_EQ(run.devices[0].trouble, "");
    }
  }
}

TEST_F(StateWatchRun, AClockAmongTheSettingsIsLeftAlone) {
  device.before_read = [&] {
    const auto seconds = static_cast<unsigned>(device.now.time_since_epoch() / 1s) + 3500;
    device.registers[1010] = low_word(seconds / 3600 % 24);
    device.registers[1011] = low_word(seconds / 60 % 60);
    device.registers[1012] = low_word(seconds % 60);
  };
  EXPECT_EQ(findings(writes_to_scratch(10s)), no_findings);
  EXPECT_EQ(device.writes[1010] + device.writes[1011] + device.writes[1012], 0U);
  EXPECT_EQ(left_changed_of(run), no_findings);
}

TEST_F(StateWatchRun, ASettingBesideACounterIsStillWatched) {
  device.registers[1201] = 11;
  device.before_read = [&] {
    device.registers[1200] = low_word(static_cast<std::uint64_t>(device.now.time_since_epoch() / 1s));
  };
  on_write_of(5, [&](std::uint16_t) { device.registers[1201] = 12; });
  EXPECT_EQ(findings({writing(5, 1)}).size(), 1U);
  EXPECT_EQ(run.cases[0].verdict, Verdict::fail);
  EXPECT_EQ(device.registers[1201], 11);
}

TEST_F(StateWatchRun, ABitThatBlinksFailsNoCase) {
  for (const Duration period : {2s, 3s, 4s}) {
    ScriptedDevice blinking;
    blinking.before_read = [&] {
      blinking.registers[1200] = blinking.now.time_since_epoch() / period % 2 == 0 ? 0 : 0x100;
    };
    EXPECT_EQ(findings_of(run_on_line(profile, blinking, writes_to_scratch(300ms))), no_findings)
        << format_duration(period);
  }
}

TEST_F(StateWatchRun, AFixedValueInABlockThatIsNotPutBackFailsItsCase) {
  on_write_of(5, [&](std::uint16_t) { device.registers[3004] = 700; });
  Case plain = writing(5, 500);
  plain.effects = Effect::write;
  EXPECT_EQ(findings({plain}),
            Lines{"write-5: fail: no request asked for this: holding 3004 changed from 0 to 700 (0x02BC)"});
  EXPECT_EQ(device.writes[3004], 0U);
}

TEST_F(StateWatchRun, AChangeThatDoesNotRepeatIsAWarningAndIsPutBack) {
  bool is_first = true;
  on_write_of(5, [&](std::uint16_t) {
    if (std::exchange(is_first, false)) device.registers[1500] = 700;
  });
  const Lines found = findings({writing(5, 1)});
  ASSERT_EQ(found.size(), 1U);
  EXPECT_TRUE(found[0].starts_with("write-5: warn: no request asked for this: holding 1500")) << found[0];
  EXPECT_EQ(device.registers[1500], 0);
}

TEST_F(StateWatchRun, ABlockThatMayMoveAContactIsReportedAndNeverWritten) {
  on_write_of(5, [&](std::uint16_t value) { device.registers[3004] = low_word(value + 100U); });
  Case plain = writing(5, 500);
  plain.effects = Effect::write;
  EXPECT_EQ(findings({plain}).size(), 1U);
  EXPECT_EQ(run.cases[0].verdict, Verdict::fail);
  EXPECT_EQ(left_changed_of(run), Lines{"holding 3004: 0 -> 100 (0x0064)"});
  EXPECT_EQ(device.writes[3004], 0U);
}

TEST_F(StateWatchRun, AValueThatCannotBePutBackIsReportedWithTheRefusal) {
  device.on_write = [&](unsigned address, std::uint16_t value) {
    if (address == 1500) return false;
    device.registers[address] = value;
    device.registers[1500] = 700;
    return true;
  };
  findings({writing(5, 1)});
  EXPECT_EQ(run.cases[0].verdict, Verdict::fail);
  EXPECT_EQ(left_changed_of(run), Lines{"holding 1500: 0 -> 700 (0x02BC)"});
  EXPECT_NE(run.devices[0].left_changed.value()[0].why.find("exception 04"), std::string::npos);
  EXPECT_NE(run.devices[0].trouble, "");
}

TEST_F(StateWatchRun, ACaseThatExpectsSideEffectsPassesAndTheyArePutBack) {
  on_write_of(5, [&](std::uint16_t) { device.registers[1500] = 700; });
  Case reset = writing(5, 1);
  reset.side_effects = SideEffects::expected;
  EXPECT_EQ(findings({writing(4, 1), reset, writing(6, 1)}), no_findings);
  EXPECT_EQ(device.registers[1500], 0);
}

TEST_F(StateWatchRun, ARunThatOnlyReadsSendsNothingForTheWatch) {
  const Case reading{.id = "read", .body = [](Device& dut) {
                       dut.read({Table::holding, WireAddress{0}, 1});
                     }};
  EXPECT_EQ(findings({reading}), no_findings);
  // Four for the first contact, the case's own, and one to see that the device still answers.
  EXPECT_EQ(device.requests, 6U);
  EXPECT_EQ(left_changed_of(run), no_findings);
}

}  // namespace
}  // namespace mbconform
