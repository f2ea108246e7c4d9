#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "harness/result/run_result.hpp"

// The command line as data, from which the parser, the help, the manual page and the completions are made.

namespace mbconform::cli {

struct Option {
  /// "--out", "-v,--verbose", or without dashes a positional argument.
  std::string names;
  /// Takes the text as it was typed, and stays empty if the option is not given. A list is repeatable; an
  /// optional holds an empty string if the option comes without a value.
  std::variant<std::string*, std::vector<std::string>*, std::optional<std::string>*, bool*> value;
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
  /// Owns what the options point to. Throws InputError for bad usage or a bad file.
  std::function<ExitStatus()> run;
};

inline std::vector<Option> operator+(std::vector<Option> first, const std::vector<Option>& second) {
  first.insert(first.end(), second.begin(), second.end());
  return first;
}

inline constexpr std::string_view program_summary =
    "Tests a Modbus device against the specifications and its own profile.";
inline constexpr std::string_view exit_statuses =
    "0 nothing failed, 1 a case failed, 2 bad usage or a bad file, 3 the rig failed.";

std::vector<Subcommand> subcommands();

Subcommand run_command();
Subcommand sim_command();
Subcommand list_command();
Subcommand selfcheck_command();
Subcommand doctor_command();
Subcommand restore_command();
Subcommand merge_command();
Subcommand verify_command();
Subcommand diff_command();
Subcommand import_command();
Subcommand probe_command();
Subcommand check_command();

}  // namespace mbconform::cli
