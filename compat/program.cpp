#include "harness/cli/program.hpp"

#include "harness/runner/not_applicable.hpp"

namespace mbconform::cli {
namespace {

/// Release 0.1 told these causes by how the reason starts.
Case with_skip_causes(Case test) {
  if (test.inapplicable.starts_with(profile_falls_short))
    test.inapplicable_as = SkipCause::profile_incomplete;
  test.body = [body = std::move(test.body)](Device& device) {
    try {
      body(device);
    } catch (Outcome& outcome) {
      if (std::string_view{outcome.what()}.starts_with(does_not_apply))
        outcome.skip_cause = SkipCause::not_applicable;
      throw;
    }
  };
  return test;
}

}  // namespace

int run_program(int argc, char** argv, const std::vector<FamilySuite>& more_suites,
                const std::filesystem::path& built_in_profiles) {
  std::vector<DeviceFamily> families;
  for (const FamilySuite& suite : more_suites) {
    const auto cases_for = [&suite](const Profile& profile) {
      std::vector<Case> cases = suite.cases_for(profile);
      for (Case& test : cases) test = with_skip_causes(std::move(test));
      return cases;
    };
    families.push_back({suite.family, cases_for, suite.undo, suite.untestable_rules});
  }
  return run_mbconform(argc, argv, families, built_in_profiles);
}

}  // namespace mbconform::cli
