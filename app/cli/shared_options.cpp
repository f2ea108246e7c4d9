#include "app/cli/shared_options.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "harness/input/text.hpp"

namespace mbconform::cli {

std::vector<Option> profile_options(std::string& profile, std::string& variant) {
  return {{"--profile", &profile, "NAME|FILE",
           "The description of the device: a built-in profile, or a profile file"},
          {"--variant", &variant, "NAME", "One of the profile's variants (default: its first)"}};
}

Option modules_option(std::string& modules) {
  return {"--modules", &modules, "LIST",
          "The optional modules that are fitted, such as io1, or none (default: the preflight finds out)"};
}

Option scenarios_option(std::vector<std::string>& files) {
  return {"--scenarios", &files, "FILE",
          "Your own cases, in addition to those that the profile names; may be repeated"};
}

std::vector<Option> device_options(app::TargetRequest& target) {
  return profile_options(target.profile, target.variant) +
         std::vector<Option>{{"--unit", &target.unit, "N", "The device's address (default 1)"},
                             {"--fault", &target.fault, "NAME",
                              "A bug for the simulator to have; NAME@N limits it to function N"},
                             {"--reading", &target.readings, "NAME",
                              "Another way for the simulator to follow an unclear manual; may be repeated"},
                             {"--condition", &target.conditions, "NAME[=VALUE]",
                              "A bench condition for the simulator, such as frame-loss; may be repeated"}};
}

std::vector<Option> link_options(app::TargetRequest& target, const std::vector<TargetKind>& kinds) {
  std::vector<Option> options;
  const auto add = [&](const TargetSetting& setting) {
    if (setting.option.empty() || target.link.contains(setting.option)) return;
    std::string* const text = &target.link[setting.option];
    options.push_back({setting.option, text, setting.value_name, setting.help, false, setting.choices});
    if (setting.value_name.empty()) options.back().value = TextFlag{text};
  };
  for (const TargetKind& kind : kinds) {
    add(kind.selector);
    std::ranges::for_each(kind.settings, add);
  }
  return options;
}

std::vector<Option> target_options(app::TargetRequest& target, bool& verbose) {
  return device_options(target) + link_options(target, target.catalogue.targets) +
         std::vector<Option>{
             {"--rig", &target.rig, "FILE", "A rig file, in place of a profile and a target"},
             {"--device", &target.devices, "NAME", "Only this device of the rig; may be repeated"},
             {"--unused-unit", &target.unused_unit, "N",
              "An address that no device on the bus has (default 247, or the highest free one)"},
             {"--timeout", &target.timeout, "TIME",
              "How long to wait for a reply (default: 1s, or the profile's deadline if longer)"},
             {"--wait", &target.wait, "[TIME]",
              "Wait for a port that another run is using, at most TIME if given"},
             {"-v,--verbose", &verbose, "", "Log every frame, decoded"}};
}

std::vector<Option> bundle_options(app::BundleRequest& bundle, std::vector<std::string>& meta,
                                   bool needs_out) {
  return {{"--out", &bundle.out, "DIR", "The folder for the bundle: reports, trace, inputs and their hashes",
           needs_out},
          {"--force", &bundle.force, "", "Replace an earlier bundle in that folder; other files stay"},
          {"--sign", &bundle.key, "FILE", "Sign the bundle with this private Ed25519 key in PEM"},
          {"--meta", &meta, "KEY=VALUE", "Recorded in the reports, such as operator=Kim; may be repeated"}};
}

std::map<std::string, std::string> parse_meta(const std::vector<std::string>& pairs) {
  std::map<std::string, std::string> meta;
  for (const std::string& pair : pairs) {
    const std::size_t equals = pair.find('=');
    const std::string key{trimmed(std::string_view{pair}.substr(0, equals))};
    if (equals == std::string::npos || key.empty())
      throw InputError(fmt::format("--meta: '{}' is not KEY=VALUE, such as operator=Kim", pair));
    if (!meta.emplace(key, pair.substr(equals + 1)).second)
      throw InputError(fmt::format("--meta: '{}' is given twice", key));
  }
  return meta;
}

std::optional<unsigned> number_option(const std::string& name, const std::string& value, unsigned lowest,
                                      unsigned highest) {
  if (value.empty()) return std::nullopt;
  return app::parse_option(name, value,
                           [&](const std::string& text) { return parse_number(text, lowest, highest); });
}

}  // namespace mbconform::cli
