#pragma once

#include "app/cli/subcommand.hpp"
#include "app/evidence/bundle_request.hpp"
#include "app/target_request.hpp"

// The options that several commands have.

namespace mbconform::cli {

std::vector<Option> profile_options(std::string& profile, std::string& variant);
/// For the commands that make the preflight.
Option modules_option(std::string& modules);
Option scenarios_option(std::vector<std::string>& files);
/// The profile, the unit, and the simulator's fault, readings and conditions.
std::vector<Option> device_options(app::TargetRequest& target);
/// Of these kinds, each once.
std::vector<Option> link_options(app::TargetRequest& target, const std::vector<TargetKind>& kinds);
/// A device on any kind of target in the request's catalogue, or a rig file.
std::vector<Option> target_options(app::TargetRequest& target, bool& verbose);

/// `meta` takes the pairs for parse_meta.
std::vector<Option> bundle_options(app::BundleRequest& bundle, std::vector<std::string>& meta,
                                   bool needs_out);
/// From KEY=VALUE pairs. Throws InputError.
std::map<std::string, std::string> parse_meta(const std::vector<std::string>& pairs);
/// Nothing if the option was not given. Throws InputError.
std::optional<unsigned> number_option(const std::string& name, const std::string& value, unsigned lowest,
                                      unsigned highest);

}  // namespace mbconform::cli
