#include "app/commands/selfcheck.hpp"

#include "app/selfcheck/conditions.hpp"
#include "app/selfcheck/selfcheck.hpp"
#include "harness/profile/load.hpp"
#include "harness/sim/bench/bench_conditions.hpp"

namespace mbconform::app {
namespace {

using Files = std::vector<std::filesystem::path>;

ExitStatus check_under_conditions(const SelfcheckRequest& request, const Files& files,
                                  SelfcheckObserver& observer, const StopToken& stop) {
  if (request.each_condition && !request.conditions.empty())
    throw InputError("give either --condition or --each-condition");
  std::vector<std::vector<std::string>> benches;
  if (!request.each_condition) benches.push_back(request.conditions);
  for (const sim::ConditionInfo& condition : sim::condition_catalogue()) {
    if (request.each_condition) benches.push_back({condition.name});
  }
  ConditionReport total{"total"};
  for (const std::filesystem::path& file : files) {
    const Profile profile = load_profile(file, request.variant, request.catalogue.profiles);
    for (const std::vector<std::string>& conditions : benches) {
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
