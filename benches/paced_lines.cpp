// Whole suites in real time, against `mbconform sim` on ptys that are paced at 19200 baud.

#include <list>

#include "bench.hpp"
#include "harness/input/text.hpp"
#include "harness/profile/load.hpp"
#include "harness/rig/serial_target.hpp"
#include "harness/rig/simulated_target.hpp"
#include "harness/sim/simulated_device.hpp"

namespace mbconform::bench {
namespace {

constexpr std::string_view paced_profile = R"(<profile format="1" id="paced" unmapped="exception">
  <functions supported="1 2 3 4 5 6 15 16" absent="65"/><timing response="100ms" turnaround="100ms"/>
  <block table="discrete" from="0" to="99" access="r"/><block table="input" from="0" to="99" access="r"/>
  <block table="coils" from="0" to="99" access="rw" scratch="true"/>
  <block table="holding" from="0" to="99" access="rw" scratch="true"/></profile>)";

class PacedLines {
 public:
  explicit PacedLines(unsigned count) : file_(folder_.write("paced.xml", std::string{paced_profile})) {
    for (unsigned index = 0; index < count; ++index) {
      links_.push_back(folder_.path / std::to_string(index));
      servers_.emplace_back(std::vector<std::string>{"sim", "--profile", file_, "--pty", links_.back()});
    }
    for (const std::filesystem::path& link : links_) {
      while (!std::filesystem::exists(link)) std::this_thread::sleep_for(10ms);
    }
  }

  Profile profile() const { return load_profile(file_); }

  RunResult run(unsigned count, const std::string& filter) const {
    std::vector<BusPlan> buses;
    for (unsigned index = 0; index < count; ++index) {
      const BusSpec bus{.target = serial_target({.path = links_[index]}),
                        .devices = {{.name = std::to_string(index), .profile = profile()}}};
      buses.push_back(app::plan_bus(app::built_in_catalogue(), bus, {.allowed = Effect::all}));
    }
    select_cases(buses, {{filter}});
    return run_quietly(buses);
  }

 private:
  Scratch folder_;
  std::filesystem::path file_;
  std::vector<std::filesystem::path> links_;
  std::list<Program> servers_;
};

/// Bytes on the wire; after a request the device's delay or, if none came, its deadline; t3.5 after a reply.
/// The search for a device at the unused address takes its five timeouts of 1 s in place of three deadlines.
/// The state watch waits 1.1 s between its first two looks, and 4 s before its last.
Duration floor_of(const RunResult& run, const Profile& profile) {
  std::vector<TrafficEvent> traffic = run.devices.at(0).traffic;
  for (const CaseResult& result : run.cases) {
    for (const Attempt& attempt : result.attempts)
      std::ranges::move(attempt.traffic.events(), std::back_inserter(traffic));
  }
  std::ranges::stable_sort(traffic, {}, &TrafficEvent::time);
  const Duration answered = sim::conforming_timing(profile, profile.line).reply_delay + profile.line.t35();
  Duration floor = 1100ms + 4s + 5s - 3 * profile.timing.response.value();
  for (auto event = traffic.begin(); event != traffic.end(); ++event) {
    floor += profile.line.wire_time(event->bytes.size());
    if (event->kind != TrafficKind::sent || event + 1 == traffic.end()) continue;
    floor += event[1].kind == TrafficKind::received
                 ? answered
                 : std::min(profile.timing.response.value(), event[1].time - event->time);
  }
  return floor;
}

void whole_suite_on_a_paced_line(benchmark::State& state) {
  for ([[maybe_unused]] const auto round : state) {
    const PacedLines lines{1};
    RunResult run;
    const double time = seconds_of([&] { run = lines.run(1, "*"); });
    const double floor = seconds(floor_of(run, lines.profile()));
    state.counters = {{"run_s", time},
                      {"floor_s", floor},
                      {"x_floor", time / floor},
                      {"passed", static_cast<double>(run.count(Verdict::pass))}};
    if (exit_status(run) != ExitStatus::passed) state.SkipWithError("the run did not pass");
  }
}

void paced_buses_at_once(benchmark::State& state) {
  constexpr unsigned buses = 32;
  for ([[maybe_unused]] const auto round : state) {
    const PacedLines lines{buses};
    RunResult one;
    RunResult all;
    const double alone = seconds_of([&] { one = lines.run(1, "*"); });
    const double together = seconds_of([&] { all = lines.run(buses, "*"); });
    unsigned differing = 0;
    for (std::size_t index = 0; index < all.cases.size(); ++index)
      differing += all.cases[index].verdict == one.cases[index % one.cases.size()].verdict ? 0U : 1U;
    state.counters = {
        {"one_s", alone}, {"all_32_s", together}, {"x_one", together / alone}, {"other_verdicts", differing}};
  }
}

/// From the end of a frame with a bad CRC to the next frame, on the virtual line with a 16 ms adapter.
void proving_silence(benchmark::State& state) {
  for ([[maybe_unused]] const auto round : state) {
    Profile profile = parse_profile(std::string{paced_profile});
    profile.timing.response = 30ms;
    Duration waited{};
    const Case test{.id = "bench/framing/silence", .body = [&](Device& device) {
                      Bytes frame = device.frames().make(device.probe());
                      frame.back() ^= 1U;
                      const Exchange exchange =
                          device.frames().send_expecting_silence(frame, device.silence());
                      waited = device.now() - exchange.pieces.back().end.earliest;
                    }};
    run_quietly({app::plan_bus(app::built_in_catalogue(),
                               {.target = simulated_target({profile.line, AdapterModel::parse("usb-16ms")}),
                                .devices = {{.profile = profile}}},
                               {.cases = [&](const Profile&) { return std::vector{test}; }})});
    state.counters = {{"deadline_ms", 30}, {"latency_ms", 17}, {"waited_ms", seconds(waited) * 1000}};
  }
}

BENCHMARK(whole_suite_on_a_paced_line)->Apply(once);
BENCHMARK(paced_buses_at_once)->Apply(once);
BENCHMARK(proving_silence)->Apply(once);

}  // namespace
}  // namespace mbconform::bench
