#include "app/commands/run.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <mutex>

#include "app/evidence/run_bundle.hpp"
#include "app/missing_actions.hpp"
#include "app/planning.hpp"
#include "app/version.hpp"
#include "harness/input/text.hpp"
#include "harness/platform/system.hpp"
#include "harness/safety/password_mask.hpp"
#include "harness/schedule/run.hpp"
#include "reports/results_json.hpp"
#include "reports/waivers.hpp"

namespace mbconform::app {
namespace {

/// Completes each result as it comes, and passes it on.
class RunProgress final : public Observer {
 public:
  /// `run` has what is known before the first case. `bundle` may be null.
  RunProgress(const RunRequest& request, const RunResult& run, const Waivers& waivers, RunBundle* bundle,
              RunObserver& observer)
      : request_(request), run_(run), waivers_(waivers), bundle_(bundle), observer_(observer) {}

  void on_contact(const std::string& device, const std::string& firmware) override {
    const std::lock_guard lock{mutex_};
    firmware_[device] = firmware;
    if (!firmware_for_waivers(firmware, run_.meta).empty() || !waivers_.depend_on_firmware(device)) return;
    observer_.on_notice(device,
                        "the device reports no firmware version, so waivers for a range of versions do not "
                        "apply. To state the version, add --meta firmware=VERSION");
  }

  void on_start(const std::string& device, const std::string& case_id) override {
    const std::lock_guard lock{mutex_};
    observer_.on_start(device, case_id);
  }

  void on_result(CaseResult& result) override {
    if (result.verdict > Verdict::skip && !result.attempts.empty()) result.rerun = rerun_command(result);
    if (bundle_ == nullptr) {
      for (Attempt& attempt : result.attempts) attempt.traffic = {};
    }
    const std::lock_guard lock{mutex_};
    waivers_.apply(result, firmware_for_waivers(firmware_[result.device], run_.meta), run_.started);
    observer_.on_result(result, run_.is_waived(result));
  }

  void on_traffic(const DeviceResult& device, const std::string& label,
                  std::span<const TrafficEvent> traffic) override {
    if (bundle_ != nullptr) bundle_->add_to_soak_trace(device, label, traffic);
  }

  void on_notice(const std::string& device, const std::string& text) override {
    const std::lock_guard lock{mutex_};
    observer_.on_notice(device, text);
  }

  Notify frame_log() override { return observer_.frame_log(); }

 private:
  std::string rerun_command(const CaseResult& result) const {
    std::string command = "mbconform run " + arguments_for(request_.target, result.device);
    if (request_.allowed && result.effects != effect_names(Effect::read))
      command += " --allow " + join(result.effects, ",");
    if (run_.seed != RunSettings{}.seed) command += fmt::format(" --seed {}", run_.seed);
    return command + " --filter " + shell_quoted(result.id);
  }

  const RunRequest& request_;
  const RunResult& run_;
  const Waivers& waivers_;
  RunBundle* bundle_;
  RunObserver& observer_;
  std::mutex mutex_;
  /// By device.
  std::map<std::string, std::string> firmware_;
};

/// Narrows the selection to what failed, had an error or never ran in an earlier run, and takes that run's
/// seed.
void select_failed(const std::string& folder, Selection& selection, RunSettings& settings) {
  const RunResult earlier = load_results(std::filesystem::path{folder} / results_file);
  settings.seed = earlier.seed;
  selection.only.emplace();
  for (const CaseResult& result : earlier.cases) {
    const bool had_bench_problem = std::ranges::any_of(earlier.devices, [&](const DeviceResult& device) {
      return device.name == result.device && !device.bench_problems.empty();
    });
    if (earlier.fails(result.verdict) || result.verdict == Verdict::error ||
        result.is_skipped_as(SkipCause::not_run) ||
        (had_bench_problem && result.is_skipped_as(SkipCause::rig_incomplete)))
      selection.only->insert({result.device, result.id});
  }
  if (selection.only->empty())
    throw InputError(fmt::format("no case is selected: none failed in {}", folder));
}

/// Adds what the engine does not know about each device.
void describe_devices(const Catalogue& catalogue, const Rig& rig, std::vector<DeviceResult>& results) {
  for (const BusSpec& bus : rig.buses) {
    for (const DeviceSpec& device : bus.devices) {
      const auto result = std::ranges::find(results, device.name, &DeviceResult::name);
      if (result == results.end()) continue;
      result->adapter = bus.target->describe_adapter();
      result->untestable = untestable_rules_of(catalogue, device.profile);
    }
  }
}

/// For the selected cases of each device.
std::vector<std::string> missing_actions_of(const std::string& rig_file, const Rig& rig,
                                            const std::vector<BusPlan>& buses) {
  std::map<std::string, const DeviceSpec*> specs;
  for (const BusSpec& bus : rig.buses) {
    for (const DeviceSpec& device : bus.devices) specs[device.name] = &device;
  }
  std::vector<std::string> warnings;
  for (const BusPlan& bus : buses) {
    for (const DevicePlan& device : bus.devices)
      std::ranges::move(missing_actions(rig_file, *specs.at(device.name), device),
                        std::back_inserter(warnings));
  }
  return warnings;
}

/// A soak repeats its writes for hours, which can wear the device's memory out.
void announce_wear(const Catalogue& catalogue, const Rig& rig, std::vector<BusPlan> buses,
                   const RunSettings& settings, RunObserver& observer, const StopToken& stop) {
  std::map<std::string, std::optional<unsigned>> caps;
  for (BusPlan& bus : buses) {
    std::erase_if(bus.devices, [](const DevicePlan& device) { return device.granted == Effect::read; });
    for (DevicePlan& device : bus.devices) caps[device.name] = std::exchange(device.most_writes, {});
  }
  for (const DryRun::Device& device : dry_run(catalogue, rig, buses, settings, stop).devices) {
    if (!device.most_written) continue;
    const auto rounds =
        static_cast<std::uint64_t>(settings.duration.value() / std::max<Duration>(device.time, 1us)) + 1;
    const std::optional<unsigned> cap = caps[device.name];
    observer.on_notice(
        device.name,
        fmt::format("expect about {} writes to {} in this soak, if the device answers quickly. {}",
                    rounds * device.most_written->writes, device.most_written->what,
                    cap ? fmt::format("The soak ends before any item has more than {}", *cap)
                        : "Flash and EEPROM take only so many; to set a limit, add --max-writes N"));
  }
}

RunSettings settings_from(const RunRequest& request) {
  if (request.duration && (request.repeat || request.retries)) {
    throw InputError(
        "--duration cannot go with --repeat or --retries: a soak already repeats each case, and counts each "
        "failure");
  }
  if (request.duration == 0s) throw InputError("--duration: it must be longer than zero");
  if (request.bundle.out.empty() && !request.bundle.key.empty()) throw InputError("--sign needs --out");
  return {.timeout = timeout_from(request.target),
          .repeat = request.repeat.value_or(1),
          .retries = request.retries.value_or(0),
          .duration = request.duration};
}

}  // namespace

ExitStatus run(const RunRequest& request, RunObserver& observer, const StopToken& stop) {
  const Catalogue& catalogue = request.target.catalogue;
  // A full disk stops this run, and not the caller's other work.
  const StopSource own_stop{stop};
  RunSettings settings = settings_from(request);
  Selection selection{.filters = request.filters, .shard = request.shard};
  if (!request.rerun_failed.empty()) select_failed(request.rerun_failed, selection, settings);
  settings.seed = request.seed.value_or(settings.seed);
  RunResult result{.tool_version = tool_version,
                   .seed = settings.seed,
                   .strict = request.strict,
                   .filters = request.filters,
                   .shard = request.shard,
                   .tool_commit = tool_commit(),
                   .host = host_description(),
                   .meta = request.bundle.meta};

  const PlanOptions planning{request.allowed,
                             port_access_from(request.target, observer, own_stop.token()),
                             settings.seed,
                             {},
                             request.most_writes};
  std::optional<InputFileCache> inputs{std::in_place};
  const Waivers waivers = request.waivers.empty() ? Waivers{} : Waivers{request.waivers};
  const Rig rig = rig_from(request.target);
  std::vector<BusPlan> buses;
  std::size_t devices = 0;
  for (const BusSpec& bus : rig.buses)
    devices += buses.emplace_back(plan_bus(catalogue, bus, planning)).devices.size();
  std::optional<RunBundle> bundle;
  if (!request.bundle.out.empty() && !request.dry_run) {
    InputCopies copies = copy_inputs(*inputs, request.target, rig, request.waivers, buses);
    for (auto& [key, value] : result.meta) value = without_passwords(value, copies.passwords);
    bundle.emplace(std::move(copies), buses, settings, selection, own_stop);
  }
  inputs.reset();
  if (select_cases(buses, selection) == 0) {
    throw InputError(fmt::format(
        "no case is selected{}; 'mbconform list cases' shows the ids, and * matches any part of one",
        request.filters.empty() ? "" : " by --filter " + join(request.filters)));
  }
  for (const std::string& warning : missing_actions_of(request.target.rig, rig, buses))
    observer.on_message(warning);
  if (request.dry_run) {
    observer.on_dry_run(dry_run(catalogue, rig, buses, settings, stop));
    return ExitStatus::passed;
  }

  const RunOutline outline{count_cases(buses), devices, settings.duration.has_value()};
  if (bundle) {
    bundle->claim_folder(request.bundle, outline.cases * settings.repeat, devices > 1);
    settings.traffic_file = bundle->traffic_file();
  }
  result.started = utc_now();
  observer.on_planned(outline);
  if (settings.duration) announce_wear(catalogue, rig, buses, settings, observer, stop);
  RunProgress progress{request, result, waivers, bundle ? &*bundle : nullptr, observer};
  RunResult outcome = run_plan(buses, settings, progress, own_stop.token());
  buses.clear();  // The reports can use that memory.
  result.finished = utc_now();
  result.cases = std::move(outcome.cases);
  result.devices = std::move(outcome.devices);
  describe_devices(catalogue, rig, result.devices);

  observer.on_finished(result);
  if (bundle) {
    bundle->write(result);
    observer.on_bundle_written(request.bundle);
  }
  return exit_status(result);
}

}  // namespace mbconform::app
