// Prints the manual page or the bash completion, at build time.

#include <fmt/core.h>

#include "app/cli/subcommand.hpp"
#include "harness/input/text.hpp"

namespace mbconform::cli {
namespace {

bool is_positional(const Option& option) {
  return !option.names.starts_with('-');
}

std::string roff(std::string_view text) {
  std::string escaped = "\\&";
  for (const char letter : text)
    escaped += letter == '-' ? "\\-" : letter == '\\' ? "\\e" : std::string{letter};
  return escaped;
}

void print_option(const Option& option) {
  const std::string kind = option.choices.empty() ? option.kind : join(option.choices, "|");
  const bool takes_several =
      is_positional(option) && std::holds_alternative<std::vector<std::string>*>(option.value);
  fmt::print(".TP\n\\fB{}\\fI{}{}\\fR\n{}.\n",
             is_positional(option) ? "" : roff(join(split_list(option.names)) + " "), roff(kind),
             takes_several ? "..." : "", roff(option.help));
}

void print_manual_page() {
  fmt::print(R"(.TH MBCONFORM 1 "" "mbconform {}" "User Commands"
.SH NAME
mbconform \- Modbus conformance test harness
.SH SYNOPSIS
.B mbconform
.I COMMAND
.RI [ OPTION ]...
.SH DESCRIPTION
{}
It runs cases over a serial port or TCP, or on its own simulator, and writes JUnit XML and evidence.
The device may be a live circuit breaker: without \fB\-\-allow\fR it only reads.
.SH COMMANDS
)",
             MBCONFORM_VERSION, program_summary);
  for (const Subcommand& command : subcommands(app::built_in_catalogue())) {
    fmt::print(".SS {}\n{}.\n", command.name, roff(command.summary));
    for (const Option& option : command.options) print_option(option);
  }
  fmt::print(R"(.SH EXIT STATUS
{}
\fBverify\fR, \fBdiff\fR, \fBselfcheck\fR and \fBimport \-\-strict\fR exit with 1 on a finding.
.SH ENVIRONMENT
.TP
.BI MBCONFORM_PASSWORD_ USER
The password of one of the profile's users. If the device refuses it, it is not sent again in that run.
.TP
.B MBCONFORM_KEY_PASSPHRASE
Opens an encrypted signing key.
.TP
.B XDG_STATE_HOME
Journals of values to put back are in its folder \fImbconform\fR.
.TP
.BR NO_COLOR ", " CI
Plain output.
.SH SEE ALSO
The manual in \fIshare/doc/mbconform\fR under the installation's prefix.
)",
             exit_statuses);
}

void print_completion() {
  std::vector<std::string> names;
  std::string values;
  std::string options;
  for (const Subcommand& command : subcommands(app::built_in_catalogue())) {
    names.push_back(command.name);
    std::vector<std::string> words{"--help"};
    std::string otherwise;
    for (const Option& option : command.options) {
      if (is_positional(option)) {
        otherwise = join(option.choices, " ");
        continue;
      }
      words.push_back(split_list(option.names).back());
      if (!option.choices.empty())
        values += fmt::format("    '{} {}') words='{}' ;;\n", command.name, words.back(),
                              join(option.choices, " "));
    }
    options += fmt::format("    '{0} '*) [[ $typed == -* ]] && words='{1}' || words='{2}' ;;\n", command.name,
                           join(words, " "), otherwise);
  }
  fmt::print(R"sh(# shellcheck shell=bash
_mbconform() {{
  local typed=${{COMP_WORDS[COMP_CWORD]}} words='{} --help --version' profile=generic index
  for ((index = 2; index < COMP_CWORD - 1; ++index)); do
    [[ ${{COMP_WORDS[index]}} == --profile ]] && profile=${{COMP_WORDS[index + 1]}}
  done
  ((COMP_CWORD == 1)) || case "${{COMP_WORDS[1]}} ${{COMP_WORDS[COMP_CWORD - 1]}}" in
    *' --profile') words="$("$1" list profiles 2>/dev/null | cut -d' ' -f1) $(compgen -f -X '!*.xml' -- "$typed")" ;;
    *' --fault') words=$("$1" list faults --profile "$profile" 2>/dev/null | cut -d' ' -f1) ;;
    *' --filter') words=$("$1" list cases --profile "$profile" 2>/dev/null | cut -d' ' -f1) ;;
    *' --allow') words='write erase operate broadcast all' ;;
{}{}  esac
  mapfile -t COMPREPLY < <(compgen -W "$words" -- "$typed")
}}
complete -o default -F _mbconform mbconform
)sh",
             join(names, " "), values, options);
}

}  // namespace
}  // namespace mbconform::cli

int main(int argc, char** argv) {
  try {
    const bool is_man = argc > 1 && std::string_view{argv[1]} == "man";
    is_man ? mbconform::cli::print_manual_page() : mbconform::cli::print_completion();
    return 0;
  } catch (const std::exception& error) {
    std::fputs(error.what(), stderr);
    return 1;
  }
}
