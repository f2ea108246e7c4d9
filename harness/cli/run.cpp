#include <fmt/core.h>

#include <algorithm>
#include <charconv>

#include "harness/cli/console.hpp"
#include "harness/cli/dry_run.hpp"
#include "harness/cli/planning.hpp"
#include "harness/cli/provenance.hpp"
#include "harness/cli/run_bundle.hpp"
#include "harness/cli/targets.hpp"
#include "harness/input/text.hpp"
#include "harness/runner/censor.hpp"
#include "reports/results_json.hpp"

namespace mbconform::cli {
namespace {

struct RunOptions {
  TargetOptions target;
  std::vector<std::string> allow;
  std::vector<std::string> filters;
  BundleOptions bundle;

  std::string waivers;
  std::string seed;
  std::string repeat;
  std::string retries;
  std::string duration;
  std::string shard;
  std::string rerun_failed;
  bool strict = false;
  bool dry_run = false;
};

unsigned count_from(const std::string& name, const std::string& value, unsigned lowest) {
  return value.empty() ? lowest : parse_option(name, value, [&](const std::string& text) {
    return parse_number(text, lowest, 100'000);
  });
}

std::uint64_t parse_seed(const std::string& text) {
  std::uint64_t seed = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), seed);
  if (error != std::errc{} || end != text.data() + text.size())
    throw InputError(fmt::format("'{}' is not a whole number from 0 to 2^64 - 1", text));
  return seed;
}

Shard parse_shard(const std::string& text) {
  const std::size_t slash = text.find('/');
  if (slash == std::string::npos) throw InputError(fmt::format("'{}' is not K/N, such as 1/4", text));
  const unsigned count = parse_number(text.substr(slash + 1), 1, most_shards);
  return {parse_number(text.substr(0, slash), 1, count), count};
}

/// Narrows the selection to what failed, broke or never ran in an earlier run, and takes that run's seed.
void select_failed(const std::string& folder, Selection& selection, RunSettings& settings) {
  const RunResult earlier = load_results(std::filesystem::path{folder} / results_file);
  settings.seed = earlier.seed;
  selection.only.emplace();
  for (const CaseResult& result : earlier.cases) {
    if (earlier.fails(result.verdict) || result.verdict == Verdict::error || result.message == not_run)
      selection.only->insert({result.device, result.id});
  }
  if (selection.only->empty())
    throw InputError(fmt::format("no case is selected: none failed in {}", folder));
}

std::string rerun_command(const RunOptions& options, std::uint64_t seed, const CaseResult& result) {
  std::string command = "mbconform run " + arguments_for(options.target, result.device);
  const std::string effects = join(result.effects, ",");
  if (effects != "read" && !options.allow.empty()) command += " --allow " + effects;
  if (seed != RunSettings{}.seed) command += fmt::format(" --seed {}", seed);
  return command + " --filter " + shell_quoted(result.id);
}

/// Adds what the runner does not know about each device.
void describe_devices(const Rig& rig, std::vector<DeviceResult>& results) {
  for (const BusSpec& bus : rig.buses) {
    for (const DeviceSpec& device : bus.devices) {
      const auto result = std::ranges::find(results, device.name, &DeviceResult::name);
      if (result == results.end()) continue;
      result->adapter = describe_adapter(bus.target);
      result->untestable = untestable_rules_of(device.profile);
    }
  }
}

RunSettings settings_from(const RunOptions& options) {
  RunSettings settings{.timeout = timeout_from(options.target),
                       .repeat = count_from("--repeat", options.repeat, 1),
                       .retries = count_from("--retries", options.retries, 0)};
  if (options.duration.empty()) return settings;
  if (!options.repeat.empty() || !options.retries.empty())
    throw InputError(
        "--duration goes with neither --repeat nor --retries: a soak repeats each case, and counts each "
        "failure");
  settings.duration = parse_option("--duration", options.duration, parse_duration);
  if (settings.duration == 0s) throw InputError("--duration: it must be longer than zero");
  return settings;
}

ExitStatus run(const RunOptions& options) {
  RunSettings settings = settings_from(options);
  if (options.bundle.out.empty() && !options.bundle.key.empty()) throw InputError("--sign needs --out");
  RunResult result{.tool_version = MBCONFORM_VERSION,
                   .strict = options.strict,
                   .filters = options.filters,
                   .tool_commit = tool_commit(),
                   .host = host_description(),
                   .meta = parse_meta(options.bundle.meta)};
  Selection selection{options.filters};
  if (!options.shard.empty()) selection.shard = parse_option("--shard", options.shard, parse_shard);
  if (!options.rerun_failed.empty()) select_failed(options.rerun_failed, selection, settings);
  if (!options.seed.empty()) settings.seed = parse_option("--seed", options.seed, parse_seed);

  PlanOptions planning{.lock_wait = lock_wait_from(options.target), .seed = settings.seed};
  if (!options.allow.empty()) planning.allowed = parse_option("--allow", join(options.allow), parse_effects);
  std::optional<Shelf> shelf{std::in_place};
  const Waivers waivers = options.waivers.empty() ? Waivers{} : Waivers{options.waivers};
  const Rig rig = rig_from(options.target);
  std::vector<BusPlan> buses;
  std::size_t devices = 0;
  for (const BusSpec& bus : rig.buses) devices += buses.emplace_back(plan_bus(bus, planning)).devices.size();
  std::optional<RunBundle> bundle;
  if (!options.bundle.out.empty() && !options.dry_run) {
    InputCopies inputs = copy_inputs(*shelf, options.target, rig, options.waivers, buses);
    for (auto& [key, value] : result.meta) value = without_passwords(value, inputs.passwords);
    bundle.emplace(std::move(inputs), buses, settings, selection);
  }
  shelf.reset();
  if (select_cases(buses, selection) == 0) {
    throw InputError(fmt::format(
        "no case is selected{}; 'mbconform list cases' shows the ids, and * matches any part of one",
        options.filters.empty() ? "" : " by --filter " + join(options.filters)));
  }
  if (options.dry_run) {
    print_dry_run(rig, buses, settings);
    return ExitStatus::passed;
  }

  std::size_t total = 0;
  for (const BusPlan& bus : buses) {
    for (const DevicePlan& device : bus.devices) total += device.cases.size();
  }
  if (bundle) bundle->claim_folder(options.bundle, total * settings.repeat);
  result.started = utc_now();
  result.seed = settings.seed;
  result.shard = selection.shard;
  std::optional<LiveTrace> trace;
  if (bundle && settings.duration) trace.emplace(bundle->stream(trace_file), devices > 1);
  Console console{{total, devices > 1, options.target.verbose,
                   [&](const CaseResult& found) { return rerun_command(options, settings.seed, found); },
                   waivers, result, settings.duration.has_value(), trace ? &*trace : nullptr}};
  RunResult outcome = run_plan(buses, settings, console);
  if (trace) trace->finish();
  result.finished = utc_now();
  result.cases = std::move(outcome.cases);
  result.devices = std::move(outcome.devices);
  describe_devices(rig, result.devices);

  console.summarise(result);
  if (bundle) {
    bundle->write(result);
    std::fputs(bundle_notice(options.bundle).c_str(), stdout);
  }
  return exit_status(result);
}

}  // namespace

Subcommand run_command() {
  const auto given = std::make_shared<RunOptions>();
  return {
      "run", "Run the cases of a profile against a device",
      target_options(given->target) +
          std::vector<Option>{
              {"--allow", &given->allow, "LIST",
               "Effects to permit beyond reading: write (changes that are put back), erase (counters and "
               "logs), operate (contacts, protection and line settings), broadcast, or all. Granting "
               "broadcast states that the device is alone on its bus"},
              {"--filter", &given->filters, "GLOB",
               "Only cases whose id matches; * also matches slashes; may be repeated"},
              scenarios_option(given->target.scenarios),
              {"--waivers", &given->waivers, "FILE",
               "Known failures, which stay in the reports but do not fail the run"},
              {"--seed", &given->seed, "N", "Seed for data patterns and noise (default 1)"},
              {"--strict", &given->strict, "", "Count warn and inconclusive as failures"},
              {"--dry-run", &given->dry_run, "",
               "List the cases, their effects and the expected duration; send nothing"},
              {"--repeat", &given->repeat, "N", "Run each case N times; the worst verdict counts"},
              {"--retries", &given->retries, "N",
               "Try a case up to N more times; one that fails and then passes is a warn"},
              {"--duration", &given->duration, "TIME",
               "Soak: run the cases in rounds for this long, such as 8h, and report error rates and drift"},
              {"--rerun-failed", &given->rerun_failed, "DIR",
               "Only the cases that failed, broke or never ran in that earlier run"},
              {"--shard", &given->shard, "K/N", "Only the K-th of N parts; 'merge' joins the results"}} +
          bundle_options(given->bundle, false),
      [given] { return run(*given); }};
}

}  // namespace mbconform::cli
