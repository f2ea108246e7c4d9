#include "harness/rig/actions.hpp"

#include <fmt/core.h>

#include "harness/input/files.hpp"
#include "harness/input/text.hpp"
#include "harness/platform/console.hpp"
#include "harness/platform/process.hpp"
#include "harness/result/outcome.hpp"

namespace mbconform {
namespace {

void run_command(const std::string& name, const ActionSpec& spec, const StopToken& stop) {
  ProcessEnd end;
  try {
    end = run_process(spec.command, spec.folder, spec.timeout, stop);
  } catch (const std::system_error& error) {
    rig_error(fmt::format("the rig action '{}' cannot run '{}': {}", name, spec.command[0],
                          error.code().message()));
  }
  if (end.kind == ProcessEnd::Kind::timed_out)
    rig_error(
        fmt::format("the rig action '{}' did not finish within {}", name, format_duration(spec.timeout)));
  if (end.number == 0) return;
  rig_error(fmt::format("the rig action '{}' ended with {} {}{}{}", name,
                        end.kind == ProcessEnd::Kind::exited ? "exit status" : "signal", end.number,
                        end.output.empty() ? "" : ": ", sanitised(trimmed(end.output))));
}

void ask_operator(const std::string& device, const std::string& name, const ActionSpec& spec,
                  const StopToken& stop) {
  if (!input_is_terminal())
    skip(fmt::format("the rig action '{}' needs an operator, and there is no terminal", name));
  const std::optional<std::string> answer =
      ask_at_terminal(fmt::format("\n{}: {}\nPress Enter when done, or type 'skip': ", device, spec.prompt),
                      spec.timeout, stop);
  if (!answer) rig_error(fmt::format("the operator did not confirm the rig action '{}'", name));
  if (!trimmed(*answer).empty()) skip(fmt::format("the operator skipped the rig action '{}'", name));
}

}  // namespace

void perform_action(const std::string& device, const std::string& name, const ActionSpec& spec,
                    const StopToken& stop) {
  if (spec.command.empty()) return ask_operator(device, name, spec, stop);
  run_command(name, spec, stop);
}

}  // namespace mbconform
