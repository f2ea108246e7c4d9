#include "harness/cli/proof.hpp"
#include "harness/cli/targets.hpp"
#include "harness/input/input_error.hpp"
#include "harness/profile/load.hpp"

namespace mbconform::cli {
namespace {

struct SelfcheckOptions {
  std::string profile;
  std::string variant;
  /// Globs for the cases, and for the faults, to check; none for all.
  std::vector<std::string> filters;
  std::vector<std::string> faults;
};

ExitStatus selfcheck(const SelfcheckOptions& options) {
  const std::vector<std::filesystem::path> files =
      options.profile.empty() ? built_in_profiles() : std::vector{locate_profile(options.profile)};
  if (files.empty()) throw InputError("no built-in profile was found; name one with --profile");
  bool sound = true;
  bool has_checked = false;
  Catches leads;
  for (const std::filesystem::path& file : files) {
    Proof proof{load_profile(file, options.variant), options.filters, options.faults};
    if (!proof.has_work()) continue;
    has_checked = true;
    sound = proof.run(leads) && sound;
  }
  if (!has_checked) throw InputError("--filter and --fault leave nothing to check");
  return sound ? ExitStatus::passed : ExitStatus::failed;
}

}  // namespace

Subcommand selfcheck_command() {
  const auto given = std::make_shared<SelfcheckOptions>();
  return {"selfcheck", "Prove that each fault is caught by a case, and that each case catches a fault",
          profile_options(given->profile, given->variant) +
              std::vector<Option>{{"--filter", &given->filters, "GLOB",
                                   "Check only these cases, and the faults of their topics; may be repeated"},
                                  {"--fault", &given->faults, "GLOB",
                                   "Check only that these faults are caught; may be repeated"}},
          [given] { return selfcheck(*given); }};
}

}  // namespace mbconform::cli
