#include <fmt/core.h>

#include <atomic>
#include <mutex>
#include <thread>

#include "harness/cli/planning.hpp"
#include "harness/cli/targets.hpp"
#include "harness/profile/load.hpp"
#include "harness/runner/run.hpp"
#include "harness/sim/simulated_device.hpp"

namespace mbconform::cli {
namespace {

bool is_finding(const CaseResult& result) {
  return result.verdict == Verdict::fail || result.verdict == Verdict::warn;
}

/// Proves that every fault is caught by a case, and that every case catches a fault.
class Selfcheck {
 public:
  explicit Selfcheck(Profile profile)
      : profile_(std::move(profile)), cases_(cases_of(profile_)), faults_(sim::fault_catalogue(profile_)) {}

  /// Prints what is wrong and a summary; returns whether all is well.
  bool run() {
    for (const CaseResult& result : run_under("", cases_).cases) {
      if (result.verdict == Verdict::pass) unproven_.insert(result.id);
      if (result.verdict > Verdict::skip)
        findings_.insert(fmt::format("{} is {} on the faultless simulator: {}", result.id,
                                     name_of(result.verdict), result.message));
    }
    const std::size_t passing = unproven_.size();
    {
      std::vector<std::jthread> workers;
      for (unsigned count = std::max(std::thread::hardware_concurrency(), 1U); count > 0; --count)
        workers.emplace_back([this] { work(); });
    }
    if (stop_request() != StopRequest::none) throw Interrupted{};
    for (const std::string& id : unproven_)
      findings_.insert(fmt::format("{} fails its own requirement under no fault", id));
    for (const std::string& finding : findings_) fmt::print("{}: {}\n", profile_.id, finding);
    fmt::print(
        "{}: {} cases pass on the faultless simulator and {} of them fail under a fault; {} of {} faults are "
        "caught, and {} of {} when confined to one function\n",
        profile_.id, passing, passing - unproven_.size(), caught_.load(), faults_.size(),
        confined_caught_.load(), confined_.load());
    return findings_.empty();
  }

 private:
  RunResult run_under(const std::string& fault, const std::vector<Case>& cases) const {
    const BusSpec bus{.target = SimulatedTarget{profile_.line, {}, true},
                      .devices = {{.profile = profile_, .fault = fault}}};
    std::vector<BusPlan> plan;
    plan.push_back(plan_bus(bus, {.cases = [&](const Profile&) { return cases; }}));
    Observer silent;
    return run_plan(plan, {}, silent);
  }

  /// Returns the cases that caught it.
  std::vector<Case> try_fault(const std::string& fault, const std::vector<Case>& cases) {
    const RunResult result = run_under(fault, cases);
    const std::lock_guard lock{mutex_};
    std::vector<Case> catchers;
    for (std::size_t index = 0; index < cases.size(); ++index) {
      if (!is_finding(result.cases[index])) continue;
      catchers.push_back(cases[index]);
      // A fault that spoils every reply fails every case, and proves nothing about a case's own check.
      if (result.cases[index].worst_attempt()->broken->id == cases[index].requirement.id)
        unproven_.erase(cases[index].id);
    }
    if (catchers.empty()) findings_.insert(fmt::format("no case catches the fault {}", fault));
    return catchers;
  }

  void work() {
    for (std::size_t index = next_++; index < faults_.size() && stop_request() == StopRequest::none;
         index = next_++) {
      const sim::FaultInfo& fault = faults_[index];
      const std::vector<Case> catchers = try_fault(fault.name, cases_);
      if (!catchers.empty()) ++caught_;
      for (const Function function : fault.functions) {
        ++confined_;
        if (!try_fault(fmt::format("{}@{}", fault.name, raw(function)), catchers).empty()) ++confined_caught_;
      }
    }
  }

  Profile profile_;
  std::vector<Case> cases_;
  std::vector<sim::FaultInfo> faults_;
  std::atomic<std::size_t> next_ = 0;
  std::atomic<std::size_t> caught_ = 0;
  std::atomic<std::size_t> confined_ = 0;
  std::atomic<std::size_t> confined_caught_ = 0;
  std::mutex mutex_;
  std::set<std::string> unproven_;
  std::set<std::string> findings_;
};

}  // namespace

ExitStatus selfcheck(const SelfcheckOptions& options) {
  const std::vector<std::filesystem::path> files =
      options.profile.empty() ? built_in_profiles() : std::vector{locate_profile(options.profile)};
  if (files.empty()) throw InputError("no built-in profile was found; name one with --profile");
  bool sound = true;
  for (const std::filesystem::path& file : files)
    sound = Selfcheck{load_profile(file, options.variant)}.run() && sound;
  return sound ? ExitStatus::passed : ExitStatus::failed;
}

}  // namespace mbconform::cli
