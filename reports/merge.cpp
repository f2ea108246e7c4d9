#include "reports/merge.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "harness/input/input_error.hpp"
#include "reports/out_folder.hpp"

namespace mbconform {
namespace {

template <class Item>
void move_onto(std::vector<Item>& all, std::vector<Item>& more) {
  std::ranges::move(more, std::back_inserter(all));
}

/// Each bus counts its times and its connections from zero, so a device that an earlier part has too must go
/// on from there.
class Timelines {
 public:
  void align(RunResult& part) {
    for (DeviceResult& device : part.devices) {
      Timeline& line = lines_.try_emplace(device.name, Timeline{device.opened}).first->second;
      const unsigned first_connection = line.connections;
      const auto shift = [&](std::vector<TrafficEvent>& traffic) {
        for (TrafficEvent& event : traffic) {
          event.time += device.opened - line.opened;
          event.connection += first_connection;
          line.connections = std::max(line.connections, event.connection + 1);
        }
      };
      shift(device.traffic);
      for (CaseResult& result : part.cases) {
        for (Attempt& attempt : result.attempts) {
          if (result.device == device.name) shift(attempt.traffic.edit());
        }
      }
      device.opened = line.opened;
    }
  }

 private:
  struct Timeline {
    std::chrono::nanoseconds opened{};
    unsigned connections = 0;
  };

  std::map<std::string, Timeline> lines_;
};

void add_device(RunResult& merged, DeviceResult device, const std::string& origin) {
  for (DeviceResult& known : merged.devices) {
    if (known.name != device.name) continue;
    if (known.profile != device.profile || known.variant != device.variant) {
      throw InputError(
          fmt::format("{}: its device '{}' has profile {}, but a device of that name in an earlier run has "
                      "{}; give the devices different names in a rig file",
                      origin, device.name, device.profile, known.profile));
    }
    if (known.target != device.target || known.identity != device.identity || known.trouble != device.trouble)
      continue;
    move_onto(known.traffic, device.traffic);
    for (const std::string& problem : device.bench_problems) {
      if (std::ranges::count(known.bench_problems, problem) == 0) known.bench_problems.push_back(problem);
    }
    if (device.left_changed)
      move_onto(known.left_changed ? *known.left_changed : known.left_changed.emplace(),
                *device.left_changed);
    if (device.most_written &&
        (!known.most_written || device.most_written->writes > known.most_written->writes))
      known.most_written = device.most_written;
    return;
  }
  merged.devices.push_back(std::move(device));
}

void combine(CaseResult& known, CaseResult other) {
  // A case that ran says more than one that was skipped.
  const auto weight = [](Verdict verdict) {
    return verdict == Verdict::skip ? -1 : static_cast<int>(verdict);
  };
  const bool is_worse = weight(other.verdict) > weight(known.verdict);
  // A failure is waived only if each run that had it waived it.
  if (is_worse || (other.verdict == known.verdict && !other.waiver)) {
    known.waiver = std::move(other.waiver);
    known.expired_waiver = std::move(other.expired_waiver);
  }
  // A rule that applied in one part applies.
  if (known.is_skipped_as(SkipCause::not_applicable)) known.skip_cause = other.skip_cause;
  if (is_worse) {
    known.verdict = other.verdict;
    known.message = std::move(other.message);
    known.rerun = std::move(other.rerun);
  }
  if (known.rounds && other.rounds) {
    known.rounds->time += other.rounds->time;
    for (const auto& [verdict, count] : other.rounds->verdicts) known.rounds->verdicts[verdict] += count;
  }
  move_onto(known.attempts, other.attempts);
}

/// As a case, so that a CI that reads only the JUnit file cannot take the rest for the whole.
CaseResult missing_shard(Shard shard) {
  return {.device = "rig",
          .id = fmt::format("merge/shards/{}-of-{}", shard.index, shard.count),
          .requirement = {"all-shards", "mbconform merge", Level::must,
                          "The merged folders include every shard of the run"},
          .verdict = Verdict::error,
          .message =
              fmt::format("shard {}/{} is missing, so its cases have no verdict", shard.index, shard.count)};
}

}  // namespace

void add_to_list(std::string& list, const std::string& item) {
  if (item.empty() || ("; " + list + "; ").find("; " + item + "; ") != std::string::npos) return;
  list += list.empty() ? item : "; " + item;
}

std::string part_name(std::size_t index) {
  return fmt::format("{}/{}/", parts_folder, index + 1);
}

RunResult merge_runs(std::vector<NamedRun> parts) {
  const RunResult& first = parts.at(0).run;
  RunResult merged{first.tool_version, first.started, first.seed};
  std::map<std::pair<std::string, std::string>, std::size_t> places;
  std::map<unsigned, std::set<unsigned>> shards;
  Timelines timelines;
  for (auto& [origin, run] : parts) {
    timelines.align(run);
    add_to_list(merged.tool_version, run.tool_version);
    add_to_list(merged.tool_commit, run.tool_commit);
    add_to_list(merged.host, run.host);
    for (const auto& [name, value] : run.meta) add_to_list(merged.meta[name], value);
    merged.finished = std::max(merged.finished, run.finished);
    merged.started = std::min(merged.started, run.started);
    merged.strict = merged.strict || run.strict;
    shards[run.shard.count].insert(run.shard.index);
    for (std::string& filter : run.filters) {
      if (std::ranges::count(merged.filters, filter) == 0) merged.filters.push_back(std::move(filter));
    }
    for (DeviceResult& device : run.devices) add_device(merged, std::move(device), origin);
    for (CaseResult& result : run.cases) {
      const auto [place, is_new] = places.try_emplace({result.device, result.id}, merged.cases.size());
      if (is_new) {
        merged.cases.push_back(std::move(result));
      } else {
        combine(merged.cases[place->second], std::move(result));
      }
    }
  }
  for (const auto& [count, present] : shards) {
    for (unsigned index = 1; index <= count; ++index) {
      if (!present.contains(index)) merged.cases.push_back(missing_shard({index, count}));
    }
  }
  return merged;
}

}  // namespace mbconform
