#include <gtest/gtest.h>

#include "harness/sim/test_bench.hpp"

namespace mbconform::sim {
namespace {

constexpr const char* request = "01 03 00 00 00 01 84 0A";
constexpr const char* reply = "01 03 02 00 00 B8 44";
constexpr const char* broadcast = "00 06 00 01 00 07 98 19";

constexpr StationTiming timing{.character = 500us,
                               .longest_gap = 800us,
                               .frame_silence = 2ms,
                               .reply_delay = 3ms,
                               .deaf_after_reply = 4ms,
                               .deaf_after_broadcast = 50ms};

StationTiming timing_with(Duration StationTiming::*field, Duration value) {
  StationTiming changed = timing;
  changed.*field = value;
  return changed;
}

std::string split_request(const StationTiming& station, Duration gap) {
  Bench bench{{}, generic_profile(), station};
  bench.transmit("01 03 00");
  bench.wait(gap);
  return bench.exchange("00 00 01 84 0A");
}

/// What a request draws that starts `pause` after the end of another frame.
std::string request_after(const StationTiming& station, const std::string& frame, Duration pause) {
  Bench bench{{}, generic_profile(), station};
  bench.transmit(frame);
  bench.listen(pause);
  return bench.exchange(request);
}

TEST(RtuPort, DropsWhatIsNotAnIntactFrameForIt) {
  Bench bench;
  for (const std::string& frame : std::initializer_list<std::string>{
           "01 03 00 00 00 01 00 00", "02 03 00 00 00 01 84 39", "55", "01 7E 80", "01 10 00 00 00 02 04 00",
           framed("00 03 00 00 00 01"), framed("F8 03 00 00 00 01"), framed("01 08 00 00" + zeros(251))}) {
    EXPECT_EQ(bench.exchange(frame), "") << frame;
    EXPECT_EQ(bench.exchange(request), reply) << frame;
  }
  bench.transmit(request, true);
  EXPECT_EQ(bench.listen(), "");
  EXPECT_EQ(bench.ask("08 00 00" + zeros(250)), "08 00 00" + zeros(250));
}

TEST(RtuPort, ObeysABroadcastInSilence) {
  Bench bench;
  EXPECT_EQ(bench.exchange(broadcast), "");
  EXPECT_EQ(bench.ask("03 00 01 00 01"), "03 02 00 07");
}

TEST(RtuPort, AcceptsGapsUpToTheLongest) {
  EXPECT_EQ(split_request(timing, 800us), reply);
  EXPECT_EQ(split_request(timing, 800us + 1ns), "");
  const StationTiming lax = timing_with(&StationTiming::longest_gap, 2ms);
  EXPECT_EQ(split_request(lax, 2ms - 1ns), reply);
  EXPECT_EQ(split_request(lax, 2ms), "");
}

TEST(RtuPort, SeparatesFramesByTheFrameSilence) {
  EXPECT_EQ(request_after(timing, "55", 2ms), reply);
  EXPECT_EQ(request_after(timing, "55", 2ms - 1ns), "");
}

TEST(RtuPort, IsDeafForExactlyTheGivenTimes) {
  constexpr Duration reply_end = 3ms + 7 * 500us;
  EXPECT_EQ(request_after(timing, request, reply_end + 4ms), reply);
  EXPECT_EQ(request_after(timing, request, reply_end + 4ms - 1ns), "");
  EXPECT_EQ(request_after(timing, broadcast, 50ms), reply);
  EXPECT_EQ(request_after(timing, broadcast, 50ms - 1ns), "");
  const StationTiming alert = timing_with(&StationTiming::deaf_after_reply, 0ns);
  EXPECT_EQ(request_after(alert, request, reply_end), reply);
  EXPECT_EQ(request_after(alert, request, reply_end - 1ns), "");
}

TEST(RtuPort, StartsItsReplyAfterExactlyTheDelay) {
  for (const Duration delay : {0us, 700us, 2000us, 9000us}) {
    Bench bench{{}, generic_profile(), timing_with(&StationTiming::reply_delay, delay)};
    bench.transmit(request);
    const Instant end = bench.now();
    bench.wait(1s);
    const std::vector<Emission> emissions = bench.take_emissions();
    ASSERT_EQ(emissions.size(), 1U);
    EXPECT_EQ(emissions[0].start - end, delay);
  }
}

TEST(RtuPort, LeavesOneGapInItsReply) {
  Bench bench{{}, generic_profile(), timing_with(&StationTiming::reply_gap, 123us)};
  bench.transmit(request);
  bench.wait(1s);
  const std::vector<Emission> emissions = bench.take_emissions();
  ASSERT_EQ(emissions.size(), 2U);
  EXPECT_EQ(to_hex(emissions[0].bytes), "01 03 02");
  EXPECT_EQ(emissions[1].start - emissions[0].start, 3 * 500us + 123us);
}

TEST(RtuPort, TakesCharactersOfNoLength) {
  EXPECT_EQ(split_request(timing_with(&StationTiming::character, 0ns), 0ns), reply);
}

TEST(RtuPort, ConformingTimingKeepsWithinTheResponseTime) {
  Profile profile = generic_profile();
  const LineSettings line;
  EXPECT_EQ(conforming_timing(profile, line).reply_delay, line.t35() + 1ms);
  profile.timing.response = line.t35() + 400us;
  EXPECT_EQ(conforming_timing(profile, line).reply_delay, line.t35() + 200us);
  profile.timing.response = 1us;
  EXPECT_EQ(conforming_timing(profile, line).reply_delay, line.t35());
}

}  // namespace
}  // namespace mbconform::sim
