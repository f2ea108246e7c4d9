#include <fmt/core.h>

#include "harness/cli/planning.hpp"
#include "harness/cli/targets.hpp"
#include "harness/input/files.hpp"
#include "harness/input/text.hpp"
#include "harness/input/xml.hpp"
#include "harness/profile/load.hpp"
#include "harness/profile/register_map.hpp"
#include "harness/runner/journal.hpp"
#include "reports/results_json.hpp"
#include "reports/waivers.hpp"
#include "suites/scenario/scenario.hpp"

namespace mbconform::cli {
namespace {

namespace fs = std::filesystem;

struct CheckOptions {
  std::vector<std::string> files;
  std::string profile;
  std::string variant;
};

std::string counted(std::size_t count, const std::string& noun) {
  return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
}

std::string check_profile(const fs::path& file) {
  const Profile usual = load_profile(file);
  const std::size_t cases = cases_of(usual).size();
  for (const std::string& variant : usual.variants) {
    if (variant != usual.variant)
      parse_option("variant " + variant, variant,
                   [&](const std::string&) { cases_of(load_profile(file, variant)); });
  }
  return fmt::format("profile '{}' with {}{}", usual.id, counted(cases, "case"),
                     usual.variants.empty() ? "" : ", and " + counted(usual.variants.size(), "variant"));
}

std::string check_rig(const fs::path& file) {
  std::size_t devices = 0;
  for (BusSpec& bus : load_rig(file).buses) {
    // A password is the business of the machine that runs the rig.
    for (DeviceSpec& device : bus.devices) device.passwords.clear();
    devices += plan_bus(bus, {}).devices.size();
  }
  return "rig with " + counted(devices, "device");
}

/// That of --profile, or else one among the files that names these scenarios.
std::optional<Profile> profile_for(const fs::path& scenarios, const CheckOptions& options) {
  if (!options.profile.empty()) return profile_named(options.profile, options.variant);
  for (const std::string& file : options.files) {
    try {
      Profile profile = load_profile(file);
      if (std::ranges::any_of(profile.scenario_files,
                              [&](const fs::path& named) { return fs::equivalent(named, scenarios); }))
        return profile;
    } catch (const InputError&) {
      // It is no profile, or its own check says what is wrong.
    }
  }
  return std::nullopt;
}

std::string check_scenarios(const fs::path& file, const CheckOptions& options) {
  std::optional<Profile> profile = profile_for(file, options);
  const std::string what =
      counted(scenario::load_scenarios(file, profile ? &*profile : nullptr).size(), "scenario");
  if (!profile) return what + "; the form only, since register names and effects need --profile";
  add_scenarios(*profile, {file});
  cases_of(*profile);
  return fmt::format("{} for profile '{}'", what, profile->id);
}

/// Returns what the file is, or throws InputError.
std::string check_file(const fs::path& file, const CheckOptions& options) {
  const std::string extension = lower_case(file.extension().string());
  if (extension == ".json") return "results of " + counted(load_results(file).cases.size(), "case");
  if (extension == ".csv" || extension == ".tsv")
    return "register map with " + counted(load_register_map(file, {}, {}).size(), "row");
  const std::string kind = XmlElement::root_name(file);
  if (kind == "profile") return check_profile(file);
  if (kind == "rig") return check_rig(file);
  if (kind == "scenarios") return check_scenarios(file, options);
  if (kind == "module") return fmt::format("module '{}'", load_module(file, {}, {}).name);
  if (kind == "waivers") return counted(Waivers{file}.size(), "waiver");
  if (kind == "journal") return "journal of " + load_journal(file).describe();
  throw InputError(
      fmt::format("{}: <{}> is none of <profile>, <module>, <rig>, <scenarios>, <waivers> and <journal>",
                  file.string(), kind));
}

ExitStatus check(const CheckOptions& options) {
  ExitStatus status = ExitStatus::passed;
  for (const std::string& file : options.files) {
    try {
      fmt::print("{}\n", sanitised(fmt::format("{}: ok, {}", file, check_file(file, options))));
    } catch (const InputError& error) {
      const std::string cause = error.what();
      std::fflush(stdout);
      fmt::print(stderr, "{}\n", sanitised(cause.starts_with(file) ? cause : file + ": " + cause));
      status = ExitStatus::bad_usage;
    }
  }
  return status;
}

}  // namespace

Subcommand check_command() {
  const auto given = std::make_shared<CheckOptions>();
  return {"check",
          "Load files as a run would, and say what is wrong; opens no port",
          {{"files", &given->files, "FILE",
            "Profiles, modules, register maps, rigs, scenarios, waivers, journals or results", true},
           {"--profile", &given->profile, "NAME|FILE", "The profile whose registers the scenarios name"},
           {"--variant", &given->variant, "NAME", "One of that profile's variants"}},
          [given] { return check(*given); }};
}

}  // namespace mbconform::cli
