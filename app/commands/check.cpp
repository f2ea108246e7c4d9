#include "app/commands/check.hpp"

#include <fmt/core.h>

#include "app/missing_actions.hpp"
#include "app/planning.hpp"
#include "app/target_request.hpp"
#include "harness/input/files.hpp"
#include "harness/input/text.hpp"
#include "harness/input/xml.hpp"
#include "harness/profile/load.hpp"
#include "harness/profile/register_map.hpp"
#include "harness/safety/journal.hpp"
#include "reports/results_json.hpp"
#include "reports/waivers.hpp"
#include "suites/scenario/scenario.hpp"

namespace mbconform::app {
namespace {

namespace fs = std::filesystem;

std::string counted(std::size_t count, const std::string& noun) {
  return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
}

std::string check_profile(const fs::path& file, const Catalogue& catalogue) {
  const Profile usual = load_profile(file, {}, catalogue.profiles);
  const std::size_t cases = cases_of(catalogue, usual).size();
  for (const std::string& variant : usual.variants) {
    if (variant != usual.variant)
      parse_option("variant " + variant, variant, [&](const std::string&) {
        cases_of(catalogue, load_profile(file, variant, catalogue.profiles));
      });
  }
  return fmt::format("profile '{}' with {}{}", usual.id, counted(cases, "case"),
                     usual.variants.empty() ? "" : ", and " + counted(usual.variants.size(), "variant"));
}

/// The scenario files that are checked along with a rig, as far as they fit the profile.
void add_scenarios_among(const std::vector<std::string>& files, const Catalogue& catalogue,
                         Profile& profile) {
  for (const std::string& file : files) {
    try {
      if (XmlElement::root_name(file) != "scenarios") continue;
      Profile extended = profile;
      add_scenarios(extended, {file});
      cases_of(catalogue, extended);
      profile = std::move(extended);
    } catch (const InputError&) {
      // It is for another device, or its own check says what is wrong.
    }
  }
}

std::string check_rig(const fs::path& file, const CheckRequest& request, CheckObserver& observer) {
  const Catalogue& catalogue = request.catalogue;
  std::size_t devices = 0;
  for (BusSpec& bus : load_rig(file, catalogue.targets, catalogue.profiles).buses) {
    for (const DeviceSpec& device : bus.devices) {
      for (const auto& [name, action] : device.actions) {
        if (action.effects || known_action(name)) continue;
        observer.on_message(
            fmt::format("{}: the action '{}' states no effects, so it runs without any --allow. If it acts "
                        "on the device, add for example effects=\"operate\"; if not, add effects=\"read\"",
                        action.place, name));
      }
    }
    // A password is the business of the machine that runs the rig.
    for (DeviceSpec& device : bus.devices) device.passwords.clear();
    for (DeviceSpec& device : bus.devices) add_scenarios_among(request.files, catalogue, device.profile);
    const BusPlan plan = plan_bus(catalogue, bus, {});
    for (std::size_t index = 0; index < plan.devices.size(); ++index) {
      for (const std::string& warning : missing_actions(file, bus.devices.at(index), plan.devices[index]))
        observer.on_message(warning);
    }
    devices += plan.devices.size();
  }
  return "rig with " + counted(devices, "device");
}

/// That of --profile, or else one among the files that names these scenarios.
std::optional<Profile> profile_for(const fs::path& scenarios, const CheckRequest& request) {
  if (!request.profile.empty()) return request.catalogue.profile_named(request.profile, request.variant);
  for (const std::string& file : request.files) {
    try {
      Profile profile = load_profile(file, {}, request.catalogue.profiles);
      if (std::ranges::any_of(profile.scenario_files,
                              [&](const fs::path& named) { return fs::equivalent(named, scenarios); }))
        return profile;
    } catch (const InputError&) {
      // It is no profile, or its own check says what is wrong.
    }
  }
  return std::nullopt;
}

std::string check_scenarios(const fs::path& file, const CheckRequest& request) {
  std::optional<Profile> profile = profile_for(file, request);
  const std::string what =
      counted(scenario::load_scenarios(file, profile ? &*profile : nullptr).size(), "scenario");
  if (!profile)
    return what + "; only the form was checked. To check register names and effects too, add --profile";
  add_scenarios(*profile, {file});
  cases_of(request.catalogue, *profile);
  return fmt::format("{} for profile '{}'", what, profile->id);
}

/// Returns what the file is, or throws InputError.
std::string check_file(const fs::path& file, const CheckRequest& request, CheckObserver& observer) {
  const std::string extension = lower_case(file.extension().string());
  if (extension == ".json") return "results of " + counted(load_results(file).cases.size(), "case");
  if (extension == ".csv" || extension == ".tsv")
    return "register map with " + counted(load_register_map(file, {}, {}).size(), "row");
  const std::string kind = XmlElement::root_name(file);
  if (kind == "profile") return check_profile(file, request.catalogue);
  if (kind == "rig") return check_rig(file, request, observer);
  if (kind == "scenarios") return check_scenarios(file, request);
  if (kind == "module") return fmt::format("module '{}'", load_module(file, {}, {}).name);
  if (kind == "waivers") return counted(Waivers{file}.size(), "waiver");
  if (kind == "journal") return "journal of " + load_journal(file).describe();
  throw InputError(
      fmt::format("{}: <{}> is not one of <profile>, <module>, <rig>, <scenarios>, <waivers> and <journal>",
                  file.string(), kind));
}

}  // namespace

ExitStatus check(const CheckRequest& request, CheckObserver& observer, const StopToken& stop) {
  ExitStatus status = ExitStatus::passed;
  for (const std::string& file : request.files) {
    stop.throw_if_requested();
    try {
      observer.on_valid(file, check_file(file, request, observer));
    } catch (const InputError& error) {
      observer.on_invalid(file, error);
      status = ExitStatus::bad_usage;
    }
  }
  return status;
}

}  // namespace mbconform::app
