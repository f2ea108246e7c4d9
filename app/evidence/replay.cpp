#include "app/evidence/replay.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <unordered_map>

#include "app/evidence/plan_file.hpp"
#include "app/planning.hpp"
#include "app/version.hpp"
#include "harness/input/input_error.hpp"
#include "harness/recording/recording.hpp"
#include "harness/safety/password_mask.hpp"
#include "harness/schedule/attach_recording.hpp"
#include "harness/schedule/run.hpp"
#include "reports/merge.hpp"
#include "reports/results_json.hpp"
#include "reports/trace.hpp"
#include "reports/waivers.hpp"

namespace mbconform::app {
namespace {

/// A device's name and a case's id.
using CaseKey = std::pair<std::string, std::string>;
using Recordings = std::vector<std::vector<RecordingEntry>>;

constexpr unsigned deepest_merge = 16;

/// What running the cases again gave.
struct Rerun {
  std::map<CaseKey, CaseResult> cases;
  /// Why a case has no result.
  std::map<CaseKey, std::string> departures;
  /// Those whose run kept to the recording from start to end.
  std::map<std::string, DeviceResult> devices;
};

/// Notes the cases that ended after the replay had left the recording.
struct DepartureWatch final : Observer {
  explicit DepartureWatch(const RecordingPlayer& watched) : player(watched) {}

  void on_end(const CaseResult& result) override {
    ended.emplace(result.device, result.id);
    note(result);
  }
  void on_result(CaseResult& result) override {
    if (!ended.contains({result.device, result.id})) note(result);
  }

  void note(const CaseResult& result) {
    // A case that is skipped for a reason of its own needs nothing from the recording.
    const bool needs_recording = !result.attempts.empty() || result.verdict != Verdict::skip ||
                                 result.is_skipped_as(SkipCause::not_run);
    if (needs_recording && !player.departure().empty()) departed.emplace(result.device, result.id);
  }

  const RecordingPlayer& player;
  std::set<CaseKey> ended;
  std::set<CaseKey> departed;
};

/// After a case that leaves the recording, it starts again with the next. On a shared bus it cannot, since
/// the devices' turns are interleaved.
void rerun_bus(BusPlan bus, const std::vector<RecordingEntry>& recording, const RunSettings& settings,
               const StopToken& stop, Rerun& rerun) {
  for (bool is_first = true; !bus.devices.front().cases.empty(); is_first = false) {
    const auto player = std::make_shared<RecordingPlayer>(recording, stop);
    std::vector<BusPlan> round{bus};
    attach_recording(round.front(), player);
    DepartureWatch watch{*player};
    RunResult run = run_plan(round, settings, watch, stop);
    stop.throw_if_requested();
    const bool kept_to_it = player->departure().empty();
    std::size_t done = 0;
    bool goes_on = false;
    for (CaseResult& result : run.cases) {
      if (goes_on) break;
      ++done;
      CaseKey key{result.device, result.id};
      if (!watch.departed.contains(key)) {
        rerun.cases.emplace(std::move(key), std::move(result));
      } else {
        rerun.departures.emplace(std::move(key), player->departure());
        goes_on = bus.devices.size() == 1 && !result.attempts.empty();
      }
    }
    for (std::size_t index = 0; index < run.devices.size() && is_first && kept_to_it; ++index)
      rerun.devices.emplace(bus.devices[index].name, std::move(run.devices[index]));
    if (!goes_on) return;
    std::vector<Case>& cases = bus.devices.front().cases;
    cases.erase(cases.begin(), cases.begin() + static_cast<std::ptrdiff_t>(done));
  }
}

/// The replay masks only where it sees its own stand-ins.
void take_masks(const std::vector<TrafficEvent>& recorded, std::vector<TrafficEvent>& replayed) {
  for (std::size_t index = 0; index < std::min(recorded.size(), replayed.size()); ++index) {
    replayed[index].masked = recorded[index].masked;
    for (const unsigned place : recorded[index].masked) {
      if (place < replayed[index].bytes.size()) replayed[index].bytes[place] = mask_byte;
    }
  }
}

/// All bytes of a case, however they were cut into pieces; -1 for a masked one.
std::vector<int> bytes_of(const CaseResult& result) {
  std::vector<int> bytes;
  for (const Attempt& attempt : result.attempts) {
    for (const TrafficEvent& event : attempt.traffic.events()) {
      const std::size_t start = bytes.size();
      bytes.insert(bytes.end(), event.bytes.begin(), event.bytes.end());
      for (const unsigned place : event.masked) {
        if (place < event.bytes.size()) bytes[start + place] = -1;
      }
    }
  }
  return bytes;
}

bool has_same_bytes(const CaseResult& recorded, const CaseResult& replayed) {
  return std::ranges::equal(bytes_of(recorded), bytes_of(replayed),
                            [](int theirs, int ours) { return theirs == ours || theirs < 0 || ours < 0; });
}

/// Texts that quoted a password cannot come out alike.
bool has_quoted_password(const std::vector<std::string>& notes, const Recordings& recordings) {
  const auto masks_reply = [](const RecordingEntry& entry) {
    return entry.kind == RecordingEntry::Kind::received && !entry.masks.empty();
  };
  return std::ranges::count(notes, password_came_back) > 0 &&
         std::ranges::any_of(
             recordings, [&](const auto& recording) { return std::ranges::any_of(recording, masks_reply); });
}

class Audit {
 public:
  Audit(const Catalogue& catalogue, const BundleReader& bundle, std::string prefix, StopToken stop,
        ReplayReport& report)
      : catalogue_(catalogue),
        stop_(std::move(stop)),
        bundle_(bundle),
        prefix_(std::move(prefix)),
        report_(report),
        run_(load_results(bundle.path_of(results_file))),
        is_own_(run_.tool_version == tool_version && run_.tool_commit == tool_commit()) {}

  RunResult carry_out(unsigned depth) && {
    if (!is_own_) {
      report_.other_versions.insert(run_.tool_version +
                                    (run_.tool_commit.empty() ? "" : " (" + run_.tool_commit + ")"));
    }
    if (is_own_ && bundle_.has(sums_file)) check_reports();
    if (bundle_.has(part_name(0) + results_file) && depth < deepest_merge) {
      check_parts(depth);
    } else if (is_soak()) {
      for (const CaseResult& result : run_.cases) pass_over(result, "a soak has a trace, but no recording");
    } else if (!bundle_.has(plan_file) && (depth > 0 || !is_own_)) {
      for (const CaseResult& result : run_.cases) pass_over(result, "there is no recording");
    } else {
      check_run();
    }
    return std::move(run_);
  }

 private:
  bool is_soak() const {
    return bundle_.has(plan_file) && !bundle_.has(recording_file(0)) &&
           std::ranges::any_of(run_.devices,
                               [](const DeviceResult& device) { return device.soak.has_value(); });
  }

  void contradict(const std::string& text) { report_.contradictions.push_back(prefix_ + text); }

  std::string name_of(const CaseKey& key) const {
    return run_.devices.size() > 1 ? key.first + " " + key.second : key.second;
  }

  void pass_over(const CaseResult& result, const std::string& reason) {
    report_.not_replayed.push_back(
        fmt::format("{}{}: {}", prefix_, name_of({result.device, result.id}), reason));
  }

  /// Another version may well send or judge otherwise.
  void disagree(const CaseResult& result, const std::string& reason) {
    if (!is_own_) return pass_over(result, reason);
    contradict(fmt::format("{}: {}", name_of({result.device, result.id}), reason));
  }

  bool follows(const Report& file, const RunResult& run) const {
    Sha256 sum;
    file.write(run, [&](std::string_view part) { sum.add(part); });
    return sum.finish() == bundle_.sum_of(file.name);
  }

  void check_reports() {
    for (const Report& file : all_reports()) {
      // A soak's trace has more than its results keep.
      if (bundle_.has(file.name) && ((is_soak() && file.write == write_trace) || follows(file, run_)))
        continue;
      contradict(fmt::format("{} is not what mbconform writes for the cases in {}", file.name, results_file));
    }
  }

  void check_parts(unsigned depth) {
    std::vector<NamedRun> parts;
    for (std::size_t index = 0; bundle_.has(part_name(index) + results_file); ++index) {
      const BundleReader part{bundle_.folder() / part_name(index)};
      parts.push_back(
          {part.folder(),
           Audit{catalogue_, part, prefix_ + part_name(index) + ": ", stop_, report_}.carry_out(depth + 1)});
    }
    RunResult merged = merge_runs(std::move(parts));
    const auto is_alike = [&](const CaseResult& left, const CaseResult& right) {
      return is_own_ ? to_json(left) == to_json(right) : left.id == right.id && left.verdict == right.verdict;
    };
    const auto text_of = [](const DeviceResult& device) { return to_json(device); };
    if (!std::ranges::equal(merged.cases, run_.cases, is_alike) ||
        (is_own_ && !std::ranges::equal(merged.devices, run_.devices, {}, text_of, text_of)))
      contradict(fmt::format("{} is not what its parts give when they are merged", results_file));
  }

  void check_run() {
    try {
      for (std::size_t index = 0; index < most_buses; ++index) {
        if (!bundle_.has(recording_file(index))) continue;
        recordings_.resize(index + 1);
        recordings_[index] =
            parse_recording(bundle_.read(recording_file(index)), bundle_.path_of(recording_file(index)));
      }
      check_traffic();
      if (bundle_.has(waivers_copy)) waivers_ = Waivers{bundle_.path_of(waivers_copy)};
      check_verdicts(rerun(load_plan(catalogue_, bundle_, run_)));
    } catch (const InputError& error) {
      if (is_own_) return contradict(error.what());
      for (const CaseResult& result : run_.cases) pass_over(result, error.what());
    }
  }

  /// This holds in every version, and for cases that cannot be replayed. The results join arrivals, so those
  /// are counted by the byte.
  void check_traffic() {
    std::unordered_map<std::string, std::int64_t> surplus;
    const auto add = [&](bool is_sent, const Bytes& bytes, int count) {
      if (is_sent) surplus[std::string(1, '>').append(bytes.begin(), bytes.end())] += count;
      for (const std::uint8_t byte : is_sent ? ByteView{} : bytes)
        surplus[{'<', static_cast<char>(byte)}] += count;
    };
    const auto count = [&](const std::vector<TrafficEvent>& traffic) {
      for (const TrafficEvent& event : traffic) add(event.kind == TrafficKind::sent, event.bytes, 1);
    };
    for (const DeviceResult& device : run_.devices) count(device.traffic);
    for (const CaseResult& result : run_.cases) {
      for (const Attempt& attempt : result.attempts) count(attempt.traffic.events());
    }
    for (const std::vector<RecordingEntry>& recording : recordings_) {
      for (const RecordingEntry& entry : recording)
        add(entry.kind == RecordingEntry::Kind::sent, entry.bytes, -1);
    }
    if (std::ranges::any_of(surplus, [](const auto& entry) { return entry.second != 0; }))
      contradict(fmt::format("the traffic in {} is not that of the recording", results_file));
  }

  Rerun rerun(RecordedPlan plan) {
    if (!is_own_) {
      // This version's cases would be dealt out to the shards otherwise.
      plan.selection = {.only = std::set<CaseKey>{}};
      for (const CaseResult& result : run_.cases) plan.selection.only->emplace(result.device, result.id);
    }
    std::map<std::string, std::size_t> bus_of_device;
    for (std::size_t index = 0; index < plan.buses.size(); ++index) {
      for (const DevicePlan& device : plan.buses[index].devices) bus_of_device[device.name] = index;
    }
    recordings_.resize(std::max(recordings_.size(), plan.buses.size()));
    select_cases(plan.buses, plan.selection);
    Rerun again;
    for (const BusPlan& bus : plan.buses) {
      rerun_bus(bus, recordings_[bus_of_device[bus.devices.front().name]], plan.settings, stop_, again);
      for (const DevicePlan& device : bus.devices) {
        if (const auto found = again.devices.find(device.name); found != again.devices.end())
          found->second.untestable = untestable_rules_of(catalogue_, device.profile);
      }
    }
    return again;
  }

  bool has_same_details(const CaseResult& recorded, CaseResult replayed) const {
    replayed.rerun = recorded.rerun;
    const auto device = std::ranges::find(run_.devices, recorded.device, &DeviceResult::name);
    waivers_.apply(replayed,
                   firmware_for_waivers(device != run_.devices.end() ? device->firmware : "", run_.meta),
                   run_.started);
    for (std::size_t index = 0; index < std::min(recorded.attempts.size(), replayed.attempts.size());
         ++index) {
      const Attempt& theirs = recorded.attempts[index];
      Attempt& ours = replayed.attempts[index];
      take_masks(theirs.traffic.events(), ours.traffic.edit());
      if (!has_quoted_password(theirs.notes, recordings_)) continue;
      std::tie(ours.message, ours.notes, ours.readings, ours.evidence, replayed.message) =
          std::tie(theirs.message, theirs.notes, theirs.readings, theirs.evidence, recorded.message);
    }
    return to_json(recorded) == to_json(replayed);
  }

  bool has_same_details(const DeviceResult& recorded, DeviceResult replayed) const {
    replayed.adapter = recorded.adapter;
    take_masks(recorded.traffic, replayed.traffic);
    if (has_quoted_password(recorded.notes, recordings_)) {
      std::tie(replayed.identity, replayed.firmware, replayed.trouble, replayed.notes) =
          std::tie(recorded.identity, recorded.firmware, recorded.trouble, recorded.notes);
    }
    return to_json(recorded) == to_json(replayed);
  }

  void check_verdicts(Rerun again) {
    for (const CaseResult& result : run_.cases) {
      const CaseKey key{result.device, result.id};
      auto replayed = again.cases.extract(key);
      if (replayed.empty()) {
        const auto departure = again.departures.find(key);
        disagree(result, departure != again.departures.end() ? departure->second
                         : is_own_                           ? "the run had no such case"
                                                             : "this version has no such case");
      } else if (const CaseResult& ours = replayed.mapped(); ours.verdict != result.verdict) {
        disagree(result, fmt::format("the bundle says {}, but the recording gives {}{}{}",
                                     mbconform::name_of(result.verdict), mbconform::name_of(ours.verdict),
                                     ours.message.empty() ? "" : ": ", ours.message));
      } else if (is_own_ ? !has_same_details(result, std::move(replayed.mapped()))
                         : !has_same_bytes(result, ours)) {
        disagree(result,
                 "the verdict is the same, but the recording gives other bytes, times or texts, or another "
                 "waiver");
      } else {
        ++report_.confirmed;
      }
    }
    if (!is_own_) return;
    for (const auto& [key, result] : again.cases)
      contradict(fmt::format("{}: the run had this case, and {} lacks it", name_of(key), results_file));
    for (auto& [name, device] : again.devices) {
      const auto recorded = std::ranges::find(run_.devices, name, &DeviceResult::name);
      if (recorded == run_.devices.end() || !has_same_details(*recorded, std::move(device)))
        contradict(fmt::format("device {}: the recording gives other details than the results", name));
    }
  }

  static constexpr std::size_t most_buses = 4096;

  const Catalogue& catalogue_;
  StopToken stop_;
  const BundleReader& bundle_;
  std::string prefix_;
  ReplayReport& report_;
  RunResult run_;
  /// This very version made it, so everything must come out alike.
  bool is_own_;
  Recordings recordings_;
  Waivers waivers_;
};

}  // namespace

ReplayReport replay(const Catalogue& catalogue, const BundleReader& bundle, const StopToken& stop) {
  ReplayReport report;
  Audit{catalogue, bundle, "", stop, report}.carry_out(0);
  return report;
}

}  // namespace mbconform::app
