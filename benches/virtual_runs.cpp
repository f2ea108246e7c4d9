// The program as a whole: every profile on the virtual clock, selfcheck, start-up, memory and growth.

#include <fmt/core.h>

#include <cmath>
#include "bench.hpp"
#include "harness/link/system_clock.hpp"
#include "harness/profile/load.hpp"
#include "harness/rig/simulated_target.hpp"
#include "reports/results_json.hpp"

namespace mbconform::bench {
namespace {

constexpr const char* largest_profile = "pact-mtz-x";

struct Cost {
  double seconds = 0;
  double megabytes = 0;
};

Cost cost_of_run(std::vector<std::string> arguments) {
  const Scratch folder;
  arguments.insert(arguments.begin(), {"run", "--out", folder.path / "out"});
  Cost cost;
  cost.seconds = seconds_of([&] { cost.megabytes = usage_of(arguments).peak_megabytes; });
  return cost;
}

void every_profile_with_reports(benchmark::State& state) {
  for ([[maybe_unused]] const auto round : state) {
    double most_megabytes = 0;
    for (const std::filesystem::path& file : BuiltInProfiles{}.files()) {
      const Cost cost = cost_of_run({"--sim", "--profile", file});
      state.counters[file.stem()] = cost.seconds;
      most_megabytes = std::max(most_megabytes, cost.megabytes);
    }
    state.counters["peak_MB"] = most_megabytes;
  }
}

/// By the virtual clock, with every effect allowed.
double line_seconds(const Profile& profile, SafetyRevision revision) {
  BusPlan bus =
      app::plan_bus(app::built_in_catalogue(),
                    {.target = simulated_target({profile.line}), .devices = {{.profile = profile}}}, {});
  DevicePlan& device = bus.devices.front();
  device.revision = revision;
  // This case came with the confirmation, and is part of its cost.
  if (revision < SafetyRevision::confirms_failures)
    std::erase_if(device.cases, [](const Case& test) { return test.id == "common/framing/no-request-lost"; });
  std::shared_ptr<Clock> clock;
  bus.open = [&, open = bus.open] {
    OpenBus opened = open();
    clock = opened.clock;
    return opened;
  };
  if (exit_status(run_quietly({bus})) != ExitStatus::passed) throw std::runtime_error("the run did not pass");
  return seconds(clock->now().time_since_epoch());
}

/// How much longer a run of each profile takes than under the rules before.
void cost_of(benchmark::State& state, SafetyRevision rules, SafetyRevision before) {
  for ([[maybe_unused]] const auto round : state) {
    for (const std::filesystem::path& file : BuiltInProfiles{}.files()) {
      const Profile profile = load_profile(file);
      state.counters[file.stem()] = line_seconds(profile, rules) / line_seconds(profile, before);
    }
  }
}

void selfcheck(benchmark::State& state) {
  for ([[maybe_unused]] const auto round : state) Program{{"selfcheck"}}.wait();
}

void start_to_first_frame(benchmark::State& state) {
  for ([[maybe_unused]] const auto round : state) {
    std::vector<double> times;
    std::vector<double> baseline;
    for (int turn = 0; turn < 11; ++turn) {
      baseline.push_back(seconds_of([] { Program{{"--version"}}.wait(); }));
      const CannedServer server{Framing::mbap};
      const Scratch folder;
      const Instant start = SystemClock{}.now();
      const Program run{{"run", "--profile", largest_profile, "--tcp",
                         fmt::format("127.0.0.1:{}", server.port()), "--out", folder.path / "out"}};
      while (server.first_request.load() == Instant{}) std::this_thread::sleep_for(1ms);
      times.push_back(seconds(server.first_request.load() - start));
    }
    state.counters = {{"first_frame_ms", median(times) * 1000}, {"version_ms", median(baseline) * 1000}};
  }
}

/// On the virtual clock, where ten million take minutes. The trace takes some 3 GB of the temporary folder.
void memory_in_a_soak(benchmark::State& state) {
  const auto soak = [](const std::string& duration) {
    const Scratch folder;
    const double megabytes =
        usage_of({"run", "--sim", "--profile", "generic", "--filter", "common/data/fc03-reply-sizes",
                  "--duration", duration, "--out", folder.path})
            .peak_megabytes;
    const RunResult run = load_results(folder.path / "results.json");
    std::uint64_t replies = 0;
    for (const SoakPeriod& period : run.devices.at(0).soak.value().periods) replies += period.replies;
    return std::pair{static_cast<double>(replies), megabytes};
  };
  for ([[maybe_unused]] const auto round : state) {
    const auto [few, at_first] = soak("1h");
    const auto [many, at_last] = soak(fmt::format("{:.0f}h", std::ceil(1e7 / few)));
    state.counters = {
        {"short_replies", few}, {"short_MB", at_first}, {"long_replies", many}, {"long_MB", at_last}};
  }
}

enum class Grown : std::uint8_t { registers, cases, devices };

Cost cost_at(Grown grown, unsigned factor) {
  const Scratch folder;
  const unsigned registers = 6000 * (grown == Grown::registers ? factor : 1);
  std::string map = "register,count,name,type,access,min,max\n";
  for (unsigned address = 0; address < registers; ++address)
    map += fmt::format("{0},1,Value {0},INT16U,r,0,1000\n", address);
  folder.write("map.csv", map);
  std::string scenarios = R"(<scenarios format="1" suite="own">)";
  for (unsigned index = 0; index < (grown == Grown::cases ? 2000 * factor : 1); ++index)
    scenarios +=
        fmt::format(R"(<case topic="data" name="c{}" rule="It reads"><read register="Value {}"/></case>)"
                    "\n",
                    index, index % registers);
  folder.write("scenarios.xml", scenarios + "</scenarios>");
  folder.write(
      "profile.xml",
      fmt::format(R"(<profile format="1" id="grown"><functions supported="3"/><timing response="50ms"/>
    <block table="holding" from="0" to="{}" access="r"/><registers file="map.csv" numbering="wire"/><scenarios file="scenarios.xml"/></profile>)",
                  registers - 1));
  std::string rig = R"(<rig format="1">)";
  for (unsigned index = 0; index < (grown == Grown::devices ? 4 * factor : 1); ++index)
    rig += fmt::format(
        R"(<bus name="b{0}"><simulated/><device name="d{0}" profile="profile.xml" unit="1"/></bus>)", index);
  return cost_of_run({"--rig", folder.write("rig.xml", rig + "</rig>")});
}

void ten_times(benchmark::State& state, Grown grown) {
  for ([[maybe_unused]] const auto round : state) {
    const Cost small = cost_at(grown, 1);
    const Cost large = cost_at(grown, 10);
    state.counters = {{"x_time", large.seconds / small.seconds},
                      {"x_memory", large.megabytes / small.megabytes},
                      {"large_s", large.seconds},
                      {"large_MB", large.megabytes}};
  }
}

Usage usage_of_bus(unsigned devices) {
  const Scratch folder;
  std::string rig = R"(<rig format="1"><bus name="b"><simulated/>)";
  for (unsigned unit = 1; unit <= devices; ++unit)
    rig += fmt::format(R"(<device name="d{0}" profile="generic" unit="{0}"/>)", unit);
  return usage_of(
      {"run", "--rig", folder.write("rig.xml", rig + "</bus></rig>"), "--out", folder.path / "out"});
}

/// Every device hears the traffic of all the others, which must not make the cost grow with the square.
void devices_on_one_bus(benchmark::State& state) {
  for ([[maybe_unused]] const auto round : state) {
    // In turns, because the speed of a shared machine drifts.
    std::vector<double> small;
    std::vector<double> large;
    double megabytes = 0;
    for (int turn = 0; turn < 5; ++turn) {
      for (int count = 0; count < 3; ++count) small.push_back(usage_of_bus(3).processor_seconds);
      const Usage usage = usage_of_bus(30);
      large.push_back(usage.processor_seconds);
      megabytes = std::max(megabytes, usage.peak_megabytes);
    }
    state.counters = {{"cpu_3_s", median(small)},
                      {"cpu_30_s", median(large)},
                      {"x_cpu", median(large) / median(small)},
                      {"large_MB", megabytes}};
  }
}

BENCHMARK(every_profile_with_reports)->Apply(once);
BENCHMARK_CAPTURE(cost_of, state_watch, SafetyRevision::watches_state, SafetyRevision::checks_neighbours)
    ->Apply(once);
BENCHMARK_CAPTURE(cost_of, imperfect_benches, SafetyRevision::confirms_failures,
                  SafetyRevision::watches_state)
    ->Apply(once);
BENCHMARK(selfcheck)->Apply(once);
BENCHMARK(memory_in_a_soak)->Apply(once);
BENCHMARK(start_to_first_frame)->Apply(once);
BENCHMARK(devices_on_one_bus)->Apply(once);
BENCHMARK_CAPTURE(ten_times, registers, Grown::registers)->Apply(once);
BENCHMARK_CAPTURE(ten_times, cases, Grown::cases)->Apply(once);
BENCHMARK_CAPTURE(ten_times, devices, Grown::devices)->Apply(once);

}  // namespace
}  // namespace mbconform::bench
