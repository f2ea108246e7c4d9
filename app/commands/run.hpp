#pragma once

#include "app/commands/dry_run.hpp"
#include "app/evidence/bundle_request.hpp"
#include "app/target_request.hpp"

// `mbconform run`: runs the cases of one device or of a rig, and writes the bundle.

namespace mbconform::app {

struct RunRequest {
  TargetRequest target;
  std::optional<Effect> allowed;
  std::vector<std::string> filters;
  Shard shard;
  /// The folder of an earlier run.
  std::string rerun_failed;
  std::string waivers;
  /// By default that of the earlier run, or 1.
  std::optional<std::uint64_t> seed;
  std::optional<unsigned> repeat;
  std::optional<unsigned> retries;
  /// Makes it a soak.
  std::optional<Duration> duration;
  /// To any one item.
  std::optional<unsigned> most_writes;
  bool strict = false;
  bool dry_run = false;
  BundleRequest bundle;
};

struct RunOutline {
  std::size_t cases = 0;
  std::size_t devices = 0;
  bool is_soak = false;
};

/// The calls come from the threads of the buses, but one at a time.
class RunObserver : public CommandObserver {
 public:
  /// The only call of a dry run.
  virtual void on_dry_run(const DryRun& /*dry_run*/) {}

  virtual void on_planned(const RunOutline& /*outline*/) {}
  virtual void on_start(const std::string& /*device*/, const std::string& /*case_id*/) {}
  /// `is_waived`: it would fail the run but for its waiver.
  virtual void on_result(const CaseResult& /*result*/, bool /*is_waived*/) {}
  virtual void on_notice(const std::string& /*device*/, const std::string& /*text*/) {}
  /// Before the bundle is written. Without a bundle, the attempts have no traffic.
  virtual void on_finished(const RunResult& /*run*/) {}
  virtual void on_bundle_written(const BundleRequest& /*bundle*/) {}
};

ExitStatus run(const RunRequest& request, RunObserver& observer, const StopToken& stop);

}  // namespace mbconform::app
