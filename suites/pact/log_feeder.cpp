#include "suites/pact/log_feeder.hpp"

#include "suites/pact/breaker.hpp"

namespace mbconform::pact {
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
  fail(fmt::format(
           "the log went from {} to {} entries, but not by taking new ones at its head and keeping the "
           "others in order, less the oldest when full",
           before.size, after.size),
       evidence);
}

}  // namespace

void Feeder::require_reach(unsigned entries) const {
  const unsigned times = stimuli_ < 2 ? (entries + source_.usual_entries - 1) / source_.usual_entries
                                      : (entries * stimuli_ + entries_ - 1) / entries_;
  if (source_.operations > 0) device_.require_operations(times * source_.operations + spare_operations());
  if (stimuli_ + times > most_stimuli)
    skip(fmt::format("needs {} {} more times, and a case stops at {}", source_.name, times, most_stimuli));
}

unsigned Feeder::feed(Depth depth) {
  const LogSnapshot before = log_;
  // A device may log an opening and not a closing.
  for (unsigned tries = 0; tries < 2; ++tries) {
    device_.require_operations(source_.operations + spare_operations());
    const bool is_promised = raise_();
    ++stimuli_;
    unsigned added = 0;
    eventually(device_, register_lag, [&] {
      look(depth);
      added = count_new_entries(*place_.log, before, log_);
      return added > 0;
    });
    entries_ += added;
    fruitful_ += added > 0 ? 1 : 0;
    if (added > 0) return added;
    if (is_promised) fail(fmt::format("{} left no entry in the log", source_.name));
  }
  if (fruitful_ >= 2) {
    fail(fmt::format("{} made an entry {} times, but makes none now that the log holds {}", source_.name,
                     fruitful_, log_.size));
  }
  device_.note_reading(fmt::format("whether {} is logged here", source_.name), "no");
  skip(fmt::format("{} adds no entry, and the manual does not say that it must", source_.name));
}

}  // namespace mbconform::pact
