#include "suites/schneider/log_filler.hpp"

#include <fmt/core.h>

#include "harness/api/text.hpp"

namespace mbconform::schneider {
namespace {

/// For stimuli that no budget of operations limits.
constexpr unsigned most_stimuli = 200;

/// How many entries have joined. Fails unless the older ones are all still there in their order, but for the
/// oldest of a full log.
unsigned count_new_entries(const Log& log, const LogSnapshot& before, const LogSnapshot& after) {
  const unsigned capacity = capacity_of(log);
  const auto explains = [&](unsigned added) {
    if (after.size != std::min(capacity, before.size + added)) return false;
    return before.entries.empty() || after.entries.empty() ||
           std::equal(after.entries.begin() + added, after.entries.end(), before.entries.begin());
  };
  const std::optional<Cycle> cycle = cycle_of(log);
  // Where an empty ring or file starts is not stated.
  const bool is_counted = cycle && (before.size > 0 || log.kind == LogKind::newest_first);
  if (const unsigned steps = is_counted ? cycle->steps(before.mark, after.mark) : capacity;
      steps < capacity && explains(steps))
    return steps;
  Evidence evidence;
  for (const auto& [label, snapshot] : {std::pair{"before", &before}, std::pair{"after", &after}}) {
    for (std::size_t age = 0; age < snapshot->entries.size(); ++age) {
      if (age < 3 || age + 3 >= snapshot->entries.size())
        evidence.push_back({label, describe_entry(snapshot->entries[age]), fmt::format("entry {}", age + 1)});
    }
  }
  for (unsigned added = 0; added < capacity; ++added) {
    if (!explains(added)) continue;
    if (!is_counted) return added;
    fail(fmt::format("the log went from {} to {} entries, of which {} are new, but its {} from {} to {}",
                     before.size, after.size, added, cycle->name, before.mark, after.mark),
         evidence);
  }
  fail(fmt::format("the log went from {} to {} entries in a wrong way; expected new entries to come first, "
                   "the others to stay in order, and only the oldest to be dropped when the log is full",
                   before.size, after.size),
       evidence);
}

}  // namespace

void LogFiller::require_reach(unsigned entries) const {
  const unsigned times = stimuli_ < 2 ? (entries + source_.usual_entries - 1) / source_.usual_entries
                                      : (entries * stimuli_ + entries_ - 1) / entries_;
  if (source_.operations > 0)
    device_.rig().require_operations(times * source_.operations + spare_operations());
  if (stimuli_ + times > most_stimuli)
    skip(fmt::format("needs {} {} more times, but the limit for one case is {}", source_.name, times,
                     most_stimuli));
}

unsigned LogFiller::add_entries(Depth depth) {
  const LogSnapshot before = log_;
  // A device may log an opening and not a closing.
  for (unsigned tries = 0; tries < 2; ++tries) {
    device_.rig().require_operations(source_.operations + spare_operations());
    const bool is_promised = raise_();
    ++stimuli_;
    unsigned added = 0;
    eventually(device_, register_lag, [&] {
      look(depth);
      added = count_new_entries(layout_, before, log_);
      return added > 0;
    });
    entries_ += added;
    logged_stimuli_ += added > 0 ? 1 : 0;
    if (added > 0) return added;
    if (is_promised) fail(fmt::format("{} left no entry in the log", source_.name));
  }
  if (logged_stimuli_ >= 2) {
    fail(fmt::format("{} made an entry {} times, but makes none now that the log holds {}", source_.name,
                     logged_stimuli_, log_.size));
  }
  device_.note_reading(fmt::format("whether {} is logged here", source_.name), "no");
  skip(fmt::format("{} adds no entry, and the manual does not say that it must", source_.name));
}

void LogFiller::raise_two_entries(const StampClock& read_clock, Dates dates) {
  device_.rig().require_operations(2 * source_.operations + source_.extra_operations);
  // How far the device's clock may be ahead of ours, as all stamps so far have it.
  Duration least_offset = Duration::min();
  Duration most_offset = Duration::max();
  const Instant origin = device_.now();
  std::optional<DeviceTime> first_stamp;
  bool has_expected_code = source_.codes.empty();
  for (unsigned round = 0; round < 2; ++round) {
    if (round > 0) device_.wait(3 * register_lag);
    const Instant start = device_.now();
    const std::optional<DeviceTime> earliest = read_clock();
    look(Depth::whole);
    const unsigned added = add_entries(Depth::whole);
    const std::optional<DeviceTime> latest = read_clock();
    std::optional<DeviceTime> newer;
    for (const Values& entry : std::span{log_.entries}.first(added)) {
      expect_well_formed(layout_, entry, dates);
      has_expected_code = has_expected_code || std::ranges::count(source_.codes, code_of(layout_, entry)) > 0;
      const std::optional<DeviceTime> stamped = stamp_of(layout_, entry, dates);
      if (!stamped) continue;
      const DeviceTime stamp = *stamped;
      if (newer && stamp > *newer)
        fail(fmt::format("an entry of {} is listed as older than one of {}", describe(stamp),
                         describe(*newer)));
      newer = stamp;
      if (earliest && latest && (stamp < *earliest - register_lag || stamp > *latest + register_lag)) {
        fail(fmt::format("an entry made between {} and {} by the module's clock has the time stamp {}",
                         describe(*earliest), describe(*latest), describe(stamp)));
      }
      if (!first_stamp) first_stamp = stamp;
      // Clamped, as stamps that lie centuries apart would overflow a count of nanoseconds.
      const Duration elapsed = std::clamp<std::chrono::milliseconds>(stamp - *first_stamp, -24h, 24h);
      least_offset = std::max(least_offset, elapsed - (device_.now() - origin));
      most_offset = std::min(most_offset, elapsed - (start - origin));
      if (!earliest && least_offset > most_offset + register_lag) {
        fail(fmt::format(
            "two entries were made within {}, some seconds apart, but have the time stamps {} and {}",
            format_duration(device_.now() - origin), describe(*first_stamp), describe(stamp)));
      }
    }
    if (round == 0) device_.note_reading(fmt::format("entries for {}", source_.name), std::to_string(added));
  }
  if (!has_expected_code) {
    fail(fmt::format("{} is logged as event {}, which is the code of a different event", source_.name,
                     code_of(layout_, log_.entries.front())));
  }
}

void LogFiller::overfill() {
  const unsigned capacity = capacity_of(layout_);
  for (look(Depth::status); log_.size < capacity; add_entries(Depth::status))
    require_reach(capacity - log_.size + 1);
  look(Depth::whole);
  add_entries(Depth::whole);
}

void LogFiller::pass_wrap() {
  const Cycle cycle = cycle_of(layout_).value();
  // From here on a single stimulus may pass the wrap, so a file is read whole.
  constexpr unsigned near = 8;
  look(Depth::status);
  for (;;) {
    const unsigned distance = cycle.highest - log_.mark + 1;
    require_reach(distance);
    const Depth depth = distance <= near ? Depth::whole : Depth::status;
    if (depth == Depth::whole && log_.entries.empty()) look(depth);
    const LogSnapshot before = log_;
    add_entries(depth);
    if (before.size > 0 && log_.mark < before.mark) return;
  }
}

}  // namespace mbconform::schneider
