#include "app/commands/run.hpp"

#include <gtest/gtest.h>

#include <fstream>
#include <future>
#include <random>

#include "app/commands/verify.hpp"
#include "harness/rig/simulated_target.hpp"
#include "reports/results_json.hpp"

namespace mbconform::app {
namespace {

struct Results final : RunObserver {
  void on_result(const CaseResult& /*result*/, bool /*is_waived*/) override {
    if (++count == stop_after) stop.request(StopRequest::orderly);
  }
  void on_finished(const RunResult& finished) override { run = finished; }

  RunResult run;
  std::size_t count = 0;
  std::size_t stop_after = 0;
  StopSource stop;
};

class RunCommand : public testing::Test {
 protected:
  void SetUp() override { std::filesystem::create_directory(folder); }
  void TearDown() override { std::filesystem::remove_all(folder); }

  const std::filesystem::path folder =
      std::filesystem::path{testing::TempDir()} / ("mbconform-" + std::to_string(std::random_device{}()));
  RunRequest request{.target = {.profile = "generic", .link = {{"--sim", "true"}}},
                     .filters = {"common/data/fc03-*"}};
};

TEST_F(RunCommand, IsStoppedByItsOwnTokenAlone) {
  Results stopped;
  stopped.stop_after = 1;
  Results whole;
  auto other = std::async(std::launch::async, [&] { return run(request, stopped, stopped.stop.token()); });
  EXPECT_EQ(run(request, whole, whole.stop.token()), ExitStatus::passed);
  EXPECT_EQ(other.get(), ExitStatus::rig_failed);
  ASSERT_GT(whole.count, 3U);
  EXPECT_EQ(whole.run.count(Verdict::pass), whole.count);
  EXPECT_EQ(stopped.run.count(Verdict::pass), 1U);
  EXPECT_TRUE(stopped.run.cases.back().is_skipped_as(SkipCause::not_run));
}

TEST_F(RunCommand, RunsAgainWhatAStoppedRunLeftOutWhateverItsMessagesSay) {
  Results stopped;
  stopped.stop_after = 1;
  run(request, stopped, stopped.stop.token());
  for (CaseResult& result : stopped.run.cases) result.message = "other words";
  std::ofstream{folder / "results.json"} << to_json(stopped.run);

  Results again;
  request.rerun_failed = folder;
  EXPECT_EQ(run(request, again, {}), ExitStatus::passed);
  EXPECT_EQ(again.count, stopped.count - 1);
}

TEST_F(RunCommand, PrintsNothingAndWritesABundleThatReplays) {
  request.bundle.out = folder;
  request.target.fault = "quantity-zero-accepted";
  request.filters = {"common/exceptions/fc03-*"};
  Results results;
  testing::internal::CaptureStdout();
  testing::internal::CaptureStderr();
  EXPECT_EQ(run(request, results, {}), ExitStatus::failed);
  VerifyObserver silent;
  EXPECT_EQ(verify({.folder = folder, .replay = true, .strict = true}, silent, {}), ExitStatus::passed);
  EXPECT_EQ(testing::internal::GetCapturedStdout() + testing::internal::GetCapturedStderr(), "");
}

TEST_F(RunCommand, TakesAKindOfTargetThatOnlyTheCatalogueKnows) {
  request.target.catalogue.targets.push_back({"test-link",
                                              {"name", "--test-link", "NAME"},
                                              {{"speed", "--speed", "N"}},
                                              [](const TargetSettings& given, const LineSettings&) {
                                                return simulated_target(
                                                    {.line = {.baud = parse_baud(given.text("speed"))}});
                                              }});
  request.target.link = {{"--test-link", "a b"}, {"--speed", "4800"}};
  request.bundle.out = folder;
  Results results;
  EXPECT_EQ(run(request, results, {}), ExitStatus::passed);
  EXPECT_EQ(results.run.devices.at(0).target, "simulated line at 4800 8E1");
  EXPECT_EQ(arguments_for(request.target, "dut"), "--profile generic --test-link 'a b' --speed 4800");

  // The bundle describes the options as a rig file.
  const Rig rig = rig_from({.catalogue = request.target.catalogue, .rig = folder / "inputs/rig.xml"});
  EXPECT_EQ(rig.buses.at(0).target->line().baud, 4800U);

  request.target.link = {{"--sim", "true"}, {"--speed", "4800"}};
  EXPECT_THROW(rig_from(request.target), InputError);
}

}  // namespace
}  // namespace mbconform::app
