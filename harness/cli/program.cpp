#include "harness/cli/program.hpp"

#include <spdlog/sinks/stdout_sinks.h>
#include <spdlog/spdlog.h>

#include <CLI/CLI.hpp>
#include <algorithm>
#include <cstdio>

#include "harness/cli/planning.hpp"
#include "harness/cli/subcommand.hpp"
#include "harness/input/files.hpp"
#include "harness/input/input_error.hpp"
#include "harness/input/text.hpp"
#include "harness/link/stop_signal.hpp"
#include "harness/profile/load.hpp"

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

void add_command(CLI::App& app, const Subcommand& subcommand) {
  CLI::App& command = *app.add_subcommand(subcommand.name, subcommand.summary);
  for (const Option& option : subcommand.options) {
    CLI::Option* added =
        std::visit([&](auto* value) { return add_value(command, option, value); }, option.value);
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

ExitStatus parse_and_dispatch(int argc, char** argv) {
  CLI::App app{std::string{program_summary}, "mbconform"};
  app.set_version_flag("--version", "mbconform " MBCONFORM_VERSION);
  app.footer("Exit status: " + std::string{exit_statuses} +
             "\nverify, diff, selfcheck and import --strict exit with 1 on a finding.");
  app.require_subcommand(1);
  const std::vector<Subcommand> commands = subcommands();
  for (const Subcommand& command : commands) add_command(app, command);
  if (argc < 2) {
    std::fputs(app.help().c_str(), stderr);
    return ExitStatus::bad_usage;
  }
  refuse_unknown_command(argv[1], commands);
  try {
    app.parse(argc, argv);
  } catch (const CLI::ParseError& error) {
    return app.exit(error) == 0 ? ExitStatus::passed : ExitStatus::bad_usage;
  }
  spdlog::set_default_logger(spdlog::stderr_logger_mt("mbconform"));
  spdlog::set_pattern("%v");
  const CLI::App& chosen = *app.get_subcommands().front();
  const CLI::Option* verbose = chosen.get_option_no_throw("--verbose");
  spdlog::set_level(verbose != nullptr && verbose->count() > 0 ? spdlog::level::debug : spdlog::level::info);
  catch_stop_signals();
  return std::ranges::find(commands, chosen.get_name(), &Subcommand::name)->run();
}

ExitStatus report(const std::exception& error, ExitStatus status) {
  std::fprintf(stderr, "mbconform: %s\n", sanitised(error.what()).c_str());
  return status;
}

}  // namespace

int run_program(int argc, char** argv, const std::vector<FamilySuite>& more_suites,
                const std::filesystem::path& built_in_profiles) {
  try {
    for (const FamilySuite& suite : more_suites) add_family_suite(suite);
    if (!built_in_profiles.empty()) built_in_folder() = built_in_profiles;
    return static_cast<int>(parse_and_dispatch(argc, argv));
  } catch (const InputError& error) {
    return static_cast<int>(report(error, ExitStatus::bad_usage));
  } catch (const std::exception& error) {
    return static_cast<int>(report(error, ExitStatus::rig_failed));
  }
}

}  // namespace mbconform::cli
