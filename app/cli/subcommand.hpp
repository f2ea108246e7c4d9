#pragma once

#include <variant>

#include "app/catalogue.hpp"
#include "app/command.hpp"

// The command line as data, from which the parser, the help, the manual page and the completions are made.

namespace mbconform::cli {

/// A flag that is kept as the text "true".
struct TextFlag {
  std::string* text = nullptr;
};

struct Option {
  /// "--out", "-v,--verbose", or without dashes a positional argument.
  std::string names;
  /// Takes the text as it was typed, and stays empty if the option is not given. A list is repeatable; an
  /// optional holds an empty string if the option comes without a value.
  std::variant<std::string*, std::vector<std::string>*, std::optional<std::string>*, bool*, TextFlag> value;
  /// "DIR"; empty for a flag.
  std::string kind;
  std::string help;
  bool required = false;
  std::vector<std::string> choices;
};

struct Subcommand {
  std::string name;
  std::string summary;
  std::vector<Option> options;
  /// Owns what the options point to. Throws as a command does.
  std::function<ExitStatus(const StopToken&)> run;
};

inline std::vector<Option> operator+(std::vector<Option> first, const std::vector<Option>& second) {
  first.insert(first.end(), second.begin(), second.end());
  return first;
}

/// The value whose name is at the same place in `names`; nothing if the option was not given.
template <class Choice>
std::optional<Choice> choice_among(const std::vector<std::string>& names, const std::string& name) {
  if (name.empty()) return std::nullopt;
  return static_cast<Choice>(std::ranges::find(names, name) - names.begin());
}

inline constexpr std::string_view program_summary =
    "Tests a Modbus device against the specifications and its own profile.";
inline constexpr std::string_view exit_statuses =
    "0 nothing failed, 1 a case failed, 2 bad usage or a bad file, 3 the rig failed.";

std::vector<Subcommand> subcommands(const app::Catalogue& catalogue);

Subcommand run_command(const app::Catalogue& catalogue);
Subcommand sim_command(const app::Catalogue& catalogue);
Subcommand list_command(const app::Catalogue& catalogue);
Subcommand selfcheck_command(const app::Catalogue& catalogue);
Subcommand doctor_command(const app::Catalogue& catalogue);
Subcommand restore_command(const app::Catalogue& catalogue);
Subcommand merge_command();
Subcommand verify_command(const app::Catalogue& catalogue);
Subcommand diff_command();
Subcommand import_command();
Subcommand probe_command(const app::Catalogue& catalogue);
Subcommand check_command(const app::Catalogue& catalogue);

}  // namespace mbconform::cli
