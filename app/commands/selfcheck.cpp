#include "app/commands/selfcheck.hpp"

#include "app/selfcheck/selfcheck.hpp"
#include "harness/profile/load.hpp"

namespace mbconform::app {

ExitStatus selfcheck(const SelfcheckRequest& request, SelfcheckObserver& observer, const StopToken& stop) {
  const BuiltInProfiles& built_in = request.catalogue.profiles;
  const std::vector<std::filesystem::path> files =
      request.profile.empty() ? built_in.files() : std::vector{built_in.locate(request.profile)};
  if (files.empty()) throw InputError("no built-in profile was found; name one with --profile");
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
