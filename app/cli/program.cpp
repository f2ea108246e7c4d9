// Parses the command line, and turns what a command throws into an exit status.

#include <CLI/CLI.hpp>
#include <algorithm>
#include <cstdio>

#include "app/cli/printing.hpp"
#include "app/cli/subcommand.hpp"
#include "harness/input/text.hpp"
#include "harness/platform/signals.hpp"

namespace mbconform::cli {
namespace {

CLI::Option* add_value(CLI::App& command, const Option& option, std::string* value) {
  // The commands take an empty value for an option that was not given, so an unset shell variable must not
  // pass.
  const auto not_empty = [](const std::string& text) { return text.empty() ? "the value is empty" : ""; };
  return command.add_option(option.names, *value, option.help)->check(not_empty);
}

CLI::Option* add_value(CLI::App& command, const Option& option, std::vector<std::string>* values) {
  return command.add_option(option.names, *values, option.help)
      ->allow_extra_args(!option.names.starts_with('-'));
}

CLI::Option* add_value(CLI::App& command, const Option& option, std::optional<std::string>* value) {
  return command
      .add_option_function<std::string>(
          option.names, [value](const std::string& text) { *value = text; }, option.help)
      ->expected(0, 1);
}

CLI::Option* add_value(CLI::App& command, const Option& option, bool* flag) {
  return command.add_flag(option.names, *flag, option.help);
}

CLI::Option* add_value(CLI::App& command, const Option& option, TextFlag flag) {
  return command.add_flag_callback(
      option.names, [flag] { *flag.text = "true"; }, option.help);
}

void add_command(CLI::App& parser, const Subcommand& subcommand) {
  CLI::App& command = *parser.add_subcommand(subcommand.name, subcommand.summary);
  for (const Option& option : subcommand.options) {
    CLI::Option* added =
        std::visit([&](auto value) { return add_value(command, option, value); }, option.value);
    added->type_name(option.kind)->required(option.required);
    if (!option.choices.empty()) added->check(CLI::IsMember(option.choices));
  }
}

void refuse_unknown_command(const std::string& word, const std::vector<Subcommand>& commands) {
  std::vector<std::string> names;
  std::ranges::transform(commands, std::back_inserter(names), &Subcommand::name);
  if (!word.starts_with('-') && std::ranges::count(names, word) == 0)
    throw InputError("no command '" + word + "'; " + suggest(word, names));
}

ExitStatus parse_and_dispatch(int argc, char** argv, const app::Catalogue& catalogue) {
  CLI::App parser{std::string{program_summary}, "mbconform"};
  parser.set_version_flag("--version", "mbconform " MBCONFORM_VERSION);
  parser.footer("Exit status: " + std::string{exit_statuses} +
                "\nverify, diff, selfcheck and import --strict exit with 1 on a finding.");
  parser.require_subcommand(1);
  const std::vector<Subcommand> commands = subcommands(catalogue);
  for (const Subcommand& command : commands) add_command(parser, command);
  if (argc < 2) {
    std::fputs(parser.help().c_str(), stderr);
    return ExitStatus::bad_usage;
  }
  refuse_unknown_command(argv[1], commands);
  try {
    parser.parse(argc, argv);
  } catch (const CLI::ParseError& error) {
    return parser.exit(error) == 0 ? ExitStatus::passed : ExitStatus::bad_usage;
  }
  const std::string& chosen = parser.get_subcommands().front()->get_name();
  return std::ranges::find(commands, chosen, &Subcommand::name)->run(stop_on_signals());
}

ExitStatus report(const std::exception& error, ExitStatus status) {
  log_line(std::string{"mbconform: "} + error.what());
  return status;
}

}  // namespace

}  // namespace mbconform::cli

int mbconform::run_mbconform(int argc, char** argv, const std::vector<DeviceFamily>& more_families,
                             const std::filesystem::path& built_in_profiles) {
  try {
    app::Catalogue catalogue = app::built_in_catalogue();
    for (const DeviceFamily& family : more_families) catalogue.add(family);
    if (!built_in_profiles.empty()) catalogue.profiles = BuiltInProfiles{built_in_profiles};
    return static_cast<int>(cli::parse_and_dispatch(argc, argv, catalogue));
  } catch (const InputError& error) {
    return static_cast<int>(cli::report(error, ExitStatus::bad_usage));
  } catch (const std::exception& error) {
    return static_cast<int>(cli::report(error, ExitStatus::rig_failed));
  }
}
