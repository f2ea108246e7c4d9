#include "harness/sim/rtu/timing.hpp"

#include <algorithm>

namespace mbconform::sim {

StationTiming conforming_timing(const Profile& profile, const LineSettings& line) {
  Duration processing = 1ms;
  // Halfway between the two limits keeps clear of both when they are close.
  if (profile.timing.response)
    processing = std::clamp((*profile.timing.response - line.t35()) / 2, Duration::zero(), processing);
  return {.character = line.character(),
          .longest_gap = line.t15(),
          .frame_silence = line.t35(),
          .reply_delay = line.t35() + processing};
}

StationTiming bent_timing(StationTiming timing, const Profile& profile, ActiveFault fault) {
  if (fault.is("rtu-reply-too-early")) timing.reply_delay = timing.frame_silence / 4;
  if (fault.is("rtu-reply-gap")) timing.reply_gap = (timing.longest_gap + timing.frame_silence) / 2;
  if (fault.is("rtu-reply-breaks-off")) timing.reply_gap = 150ms;
  if (fault.is("rtu-t15-too-short")) timing.longest_gap /= 2;
  if (fault.is("rtu-t15-unenforced")) timing.longest_gap = timing.frame_silence;
  if (fault.is("rtu-deaf-after-reply")) timing.deaf_after_reply = timing.frame_silence * 3;
  if (fault.is("rtu-deaf-after-broadcast"))
    timing.deaf_after_broadcast = profile.timing.turnaround.value_or(200ms) * 3;

  const Duration scaled_t35 = timing.character * 7 / 2;
  const bool has_fixed_timers =
      scaled_t35 > Duration::zero() && timing.frame_silence > scaled_t35 * 101 / 100;
  if (fault.is("rtu-fixed-timers-too-short") && has_fixed_timers) {
    timing.longest_gap = timing.character * 3 / 2;
    timing.frame_silence = scaled_t35;
    timing.reply_delay = scaled_t35;
  }
  return timing;
}

}  // namespace mbconform::sim
