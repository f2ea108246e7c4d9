#include "harness/cli/console.hpp"

#include <fmt/core.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <algorithm>
#include <cstdio>
#include <cstdlib>

#include "harness/input/files.hpp"
#include "harness/input/text.hpp"
#include "reports/account.hpp"
#include "reports/devices.hpp"
#include "reports/grade.hpp"

namespace mbconform::cli {
namespace {

std::string_view environment(const char* name) {
  const char* value = std::getenv(name);
  return value != nullptr ? value : "";
}

bool is_terminal() {
  return ::isatty(STDOUT_FILENO) != 0 && environment("TERM") != "dumb";
}

std::size_t terminal_width() {
  winsize size{};
  return ::ioctl(STDOUT_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0 ? size.ws_col : 80;
}

/// A closed pipe must not end a run that has values to put back, so errors are ignored.
void write_out(const std::string& text) {
  std::fputs(text.c_str(), stdout);
  std::fflush(stdout);
}

std::string capitals(std::string_view name) {
  std::string text{name};
  for (char& letter : text) letter = static_cast<char>(letter - 'a' + 'A');
  return text;
}

}  // namespace

bool wants_colour() {
  return is_terminal() && environment("NO_COLOR").empty();
}

Console::Console(Options options)
    : options_(std::move(options)),
      is_live_(is_terminal() && environment("CI").empty() && !options_.verbose),
      has_colour_(wants_colour()) {}

std::string Console::painted(Verdict verdict, std::string_view text) const {
  constexpr int colours[] = {32, 90, 36, 33, 35, 31};
  return has_colour_ ? fmt::format("\x1B[{}m{}\x1B[0m", colours[static_cast<std::size_t>(verdict)], text)
                     : std::string{text};
}

void Console::print(const std::string& text) const {
  // With spaces rather than an escape sequence, which NO_COLOR users may not want either.
  write_out(is_live_ ? fmt::format("\r{:{}}\r{}", "", terminal_width() - 1, text) : text);
}

void Console::on_contact(const std::string& device, const std::string& firmware) {
  const std::string version = firmware_for_waivers(firmware, options_.run.meta);
  if (version.empty() && options_.waivers.depend_on_firmware(device)) {
    on_notice(device,
              "the device tells no firmware version, so no waiver for a range of them holds; "
              "--meta firmware=VERSION states it");
  }
  const std::lock_guard lock{mutex_};
  firmware_[device] = firmware;
}

void Console::on_start(const std::string& device, const std::string& case_id) {
  if (!is_live_) return;
  const std::lock_guard lock{mutex_};
  const std::string progress =
      options_.is_soak ? "[soak]" : fmt::format("[{}/{}] {} failed", done_ + 1, options_.total, failed_);
  const std::string line =
      fmt::format("{}  {}{}", progress, options_.names_devices ? device + " " : "", case_id);
  write_out(fmt::format("\r{:<{}.{}}", line, terminal_width() - 1, terminal_width() - 1));
}

void Console::on_result(CaseResult& result) {
  const bool is_finding = result.verdict > Verdict::skip;
  if (is_finding && !result.attempts.empty()) result.rerun = options_.rerun(result);
  const std::lock_guard lock{mutex_};
  options_.waivers.apply(result, firmware_for_waivers(firmware_[result.device], options_.run.meta),
                         options_.run.started);
  const bool is_waived = options_.run.is_waived(result);
  ++done_;
  if (result.verdict == Verdict::fail && !is_waived) ++failed_;
  if ((is_live_ && !is_finding) || result.message == not_run) return;

  const std::string verdict = capitals(name_of(result.verdict));
  const std::string name = (options_.names_devices ? result.device + " " : "") + result.id;
  const std::string head = painted(result.verdict, verdict) + (is_waived ? " (waived) " : " ");
  if (!is_finding)
    return print(
        fmt::format("{}{}{}{}\n", head, name, result.message.empty() ? "" : ": ", sanitised(result.message)));
  if (result.attempts.empty())
    return print(fmt::format("{}{}: {}\n", head, result.device, sanitised(result.message)));
  print(fmt::format("{}{:<52} {}\n{}", head, name, requirement_at_stake(result).citation(),
                    sanitised(account_of(result))));
}

void Console::on_traffic(const DeviceResult& device, const std::string& label,
                         std::span<const TrafficEvent> traffic) {
  if (options_.trace != nullptr) options_.trace->add(device, label, traffic);
}

void Console::on_notice(const std::string& device, const std::string& text) {
  const std::lock_guard lock{mutex_};
  print(fmt::format("note: {}{}\n", options_.names_devices ? device + ": " : "", sanitised(text)));
}

void Console::summarise(const RunResult& run) {
  std::string text = "\n";
  for (const DeviceResult& device : run.devices) {
    text += fmt::format("{}: profile {}, unit {} on {}{}\n", device.name, device.profile, device.unit,
                        device.target, device.identity.empty() ? "" : " (" + device.identity + ")");
    const auto has_shown = [&](const CaseResult& result) { return result.message == device.trouble; };
    if (!device.trouble.empty() && std::ranges::none_of(run.cases, has_shown))
      text += painted(Verdict::error, sanitised(device.trouble)) + "\n";
  }
  for (const CaseResult& result : run.cases) {
    if (const std::string remark = waiver_remark(run, result); !remark.empty())
      text += sanitised(
          fmt::format("{}{}: {}\n", options_.names_devices ? result.device + " " : "", result.id, remark));
  }
  const auto lacks_permission = [](const CaseResult& result) {
    return result.message.starts_with(not_permitted);
  };
  if (const auto count = std::ranges::count_if(run.cases, lacks_permission); count > 0) {
    text += fmt::format(
        "{} cases were skipped for lack of permission; --dry-run shows what each needs from --allow\n",
        count);
  }
  for (const std::string& device : device_names(run)) {
    const bool is_simulation = std::ranges::any_of(descriptions_of(run, device), &DeviceResult::simulated);
    text += sanitised(fmt::format("Grade of {}{}: {}\n", device, is_simulation ? " (simulated)" : "",
                                  describe(grade_of(run, device))));
  }
  const ExitStatus status = exit_status(run);
  print(text +
        painted(status == ExitStatus::passed   ? Verdict::pass
                : status == ExitStatus::failed ? Verdict::fail
                                               : Verdict::error,
                tally(run)) +
        "\n");
}

}  // namespace mbconform::cli
