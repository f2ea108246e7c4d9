#include "app/commands/selfcheck.hpp"

#include "app/selfcheck/conditions.hpp"
#include "app/selfcheck/selfcheck.hpp"
#include "harness/profile/load.hpp"
#include "harness/sim/bench/bench_conditions.hpp"
#include "harness/sim/simulated_device.hpp"

namespace mbconform::app {
namespace {

using Files = std::vector<std::filesystem::path>;

/// Each is a set of conditions that hold together.
std::vector<std::vector<std::string>> benches_for(const SelfcheckRequest& request, const Profile& profile) {
  if (!request.each_condition) return {request.conditions};
  std::vector<std::vector<std::string>> benches;
  for (const sim::ConditionInfo& condition : sim::condition_catalogue()) {
    if (sim::BenchConditions::parse({condition.name}).of_device.empty()) benches.push_back({condition.name});
  }
  for (const std::string& condition :
       sim::device_conditions(profile, request.catalogue.simulator_of(profile)))
    benches.push_back({condition});
  return benches;
}

ExitStatus check_under_conditions(const SelfcheckRequest& request, const Files& files,
                                  SelfcheckObserver& observer, const StopToken& stop) {
  if (request.each_condition && !request.conditions.empty())
    throw InputError("give either --condition or --each-condition");
  ConditionReport total{"total"};
  for (const std::filesystem::path& file : files) {
    const Profile profile = load_profile(file, request.variant, request.catalogue.profiles);
    for (const std::vector<std::string>& conditions : benches_for(request, profile)) {
      const ConditionReport report =
          check_conditions(request, profile, conditions, total.correct_runs.all + 1, stop);
      if (report.correct_runs.all == 0) continue;
      observer.on_conditions_checked(report);
      total.correct_runs += report.correct_runs;
      total.faults += report.faults;
    }
  }
  if (total.correct_runs.all == 0) throw InputError("--filter leaves nothing to check");
  if (total.correct_runs.all > request.runs) observer.on_conditions_checked(total);
  // A lost frame now and then hides a fault that shows only once.
  const bool catches_enough = 100 * total.faults.good >= 99 * total.faults.all;
  return total.correct_runs.good == total.correct_runs.all && catches_enough ? ExitStatus::passed
                                                                             : ExitStatus::failed;
}

}  // namespace

ExitStatus selfcheck(const SelfcheckRequest& request, SelfcheckObserver& observer, const StopToken& stop) {
  const BuiltInProfiles& built_in = request.catalogue.profiles;
  const Files files =
      request.profile.empty() ? built_in.files() : std::vector{built_in.locate(request.profile)};
  if (files.empty()) throw InputError("no built-in profile was found; name one with --profile");
  if (request.each_condition || !request.conditions.empty())
    return check_under_conditions(request, files, observer, stop);
  bool is_clean = true;
  bool has_checked = false;
  Catches hints;
  for (const std::filesystem::path& file : files) {
    Selfcheck check{request, load_profile(file, request.variant, built_in), stop};
    if (!check.has_work()) continue;
    has_checked = true;
    const SelfcheckReport report = check.run(hints);
    observer.on_profile_checked(report);
    is_clean = is_clean && report.findings.empty();
  }
  if (!has_checked) throw InputError("--filter and --fault leave nothing to check");
  return is_clean ? ExitStatus::passed : ExitStatus::failed;
}

}  // namespace mbconform::app
