// Each built-in profile whole on the virtual clock: loading it, running every case, and making both reports.

#include <benchmark/benchmark.h>

#include "harness/cli/planning.hpp"
#include "harness/profile/load.hpp"
#include "harness/runner/run.hpp"
#include "reports/junit.hpp"
#include "reports/results_json.hpp"

namespace mbconform {
namespace {

void run_whole(benchmark::State& state, const std::filesystem::path& file) {
  for ([[maybe_unused]] const auto round : state) {
    const Profile profile = load_profile(file);
    std::vector<BusPlan> plan;
    plan.push_back(cli::plan_bus(
        {.target = SimulatedTarget{profile.line, {}, true}, .devices = {{.profile = profile}}}, {}));
    Observer silent;
    const RunResult run = run_plan(plan, {}, silent);
    benchmark::DoNotOptimize(to_junit(run).size() + to_json(run).size());
    if (exit_status(run) != ExitStatus::passed) state.SkipWithError("the run did not pass");
    state.counters["cases"] = static_cast<double>(run.cases.size());
  }
}

}  // namespace
}  // namespace mbconform

int main(int argc, char** argv) {
  benchmark::Initialize(&argc, argv);
  for (const std::filesystem::path& file : mbconform::built_in_profiles()) {
    benchmark::RegisterBenchmark(file.stem().c_str(), mbconform::run_whole, file)
        ->Unit(benchmark::kMillisecond)
        ->Iterations(3)
        ->UseRealTime();
  }
  benchmark::RunSpecifiedBenchmarks();
  benchmark::Shutdown();
}
