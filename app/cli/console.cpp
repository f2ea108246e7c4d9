#include "app/cli/console.hpp"

#include <algorithm>

#include "harness/input/text.hpp"
#include "harness/platform/console.hpp"
#include "harness/platform/system.hpp"
#include "reports/account.hpp"
#include "reports/devices.hpp"
#include "reports/grade.hpp"
#include "reports/left_changed.hpp"
#include "reports/out_folder.hpp"
#include "reports/waivers.hpp"

namespace mbconform::cli {
namespace {

std::string capitals(std::string_view name) {
  std::string text{name};
  for (char& letter : text) letter = static_cast<char>(letter - 'a' + 'A');
  return text;
}

}  // namespace

// Log lines would tear a progress line up.
Console::Console(bool verbose)
    : Logging(verbose),
      has_progress_line_(output_is_terminal() && environment_variable("TERM") != "dumb" &&
                         environment_variable("CI").value_or("").empty() && !verbose),
      has_colour_(wants_colour()) {}

std::string Console::painted(Verdict verdict, std::string_view text) const {
  constexpr int colours[] = {32, 90, 36, 33, 35, 31};
  return has_colour_ ? fmt::format("\x1B[{}m{}\x1B[0m", colours[static_cast<std::size_t>(verdict)], text)
                     : std::string{text};
}

void Console::print(const std::string& text) const {
  // With spaces rather than an escape sequence, which NO_COLOR users may not want either.
  write_out(has_progress_line_ ? fmt::format("\r{:{}}\r{}", "", terminal_width() - 1, text) : text);
}

void Console::on_dry_run(const app::DryRun& dry_run) {
  std::size_t running = 0;
  std::size_t skipped = 0;
  for (const app::DryRun::Device& device : dry_run.devices) {
    print_line("{}: profile {}, unit {} on {}; allowed: {}", device.name, device.profile, raw(device.unit),
               device.target, to_string(device.allowed));
    for (const app::DryRun::Entry& entry : device.cases) {
      ++(entry.time ? running : skipped);
      print_line("  {:<58} {:<20} {}", entry.id, join(entry.effects, ","),
                 entry.time ? format_duration(*entry.time) : "skip: " + entry.skip_reason);
    }
    if (device.most_written) print_line("  Most writes to one item: {}", describe(*device.most_written));
  }
  print_line(
      "\nDry run, nothing was sent: {} cases would run and {} would be skipped. Expected duration: {} for a "
      "device "
      "that answers quickly.",
      running, skipped, format_duration(dry_run.time));
}

void Console::on_start(const std::string& device, const std::string& case_id) {
  if (!has_progress_line_) return;
  const std::string progress =
      outline_.is_soak ? "[soak]" : fmt::format("[{}/{}] {} failed", done_ + 1, outline_.cases, failed_);
  const std::string line = fmt::format("{}  {}{}", progress, names_devices() ? device + " " : "", case_id);
  write_out(fmt::format("\r{:<{}.{}}", line, terminal_width() - 1, terminal_width() - 1));
}

void Console::on_result(const CaseResult& result, bool is_waived) {
  const bool is_finding = result.verdict > Verdict::skip;
  ++done_;
  if (result.verdict == Verdict::fail && !is_waived) ++failed_;
  if ((has_progress_line_ && !is_finding) || result.is_skipped_as(SkipCause::not_run)) return;

  const std::string verdict = capitals(name_of(result.verdict));
  const std::string name = (names_devices() ? result.device + " " : "") + result.id;
  const std::string head = painted(result.verdict, verdict) + (is_waived ? " (waived) " : " ");
  if (!is_finding)
    return print(
        fmt::format("{}{}{}{}\n", head, name, result.message.empty() ? "" : ": ", sanitised(result.message)));
  if (result.attempts.empty())
    return print(fmt::format("{}{}: {}\n", head, result.device, sanitised(result.message)));
  print(fmt::format("{}{:<52} {}\n{}", head, name, requirement_at_stake(result).citation(),
                    sanitised(account_of(result))));
}

void Console::on_notice(const std::string& device, const std::string& text) {
  print(fmt::format("note: {}{}\n", names_devices() ? device + ": " : "", sanitised(text)));
}

void Console::on_finished(const RunResult& run) {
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
      text +=
          sanitised(fmt::format("{}{}: {}\n", names_devices() ? result.device + " " : "", result.id, remark));
  }
  const auto lacks_permission = [](const CaseResult& result) {
    return result.is_skipped_as(SkipCause::not_permitted);
  };
  if (const auto count = std::ranges::count_if(run.cases, lacks_permission); count > 0) {
    text += fmt::format(
        "{} cases were skipped because their effects are not allowed. Add --dry-run to see which --allow "
        "each one "
        "needs.\n",
        count);
  }
  for (const std::string& device : device_names(run)) {
    const bool is_simulation = std::ranges::any_of(descriptions_of(run, device), &DeviceResult::simulated);
    text += sanitised(fmt::format("Grade of {}{}: {}\n", device, is_simulation ? " (simulated)" : "",
                                  describe(grade_of(run, device))));
  }
  for (const DeviceResult& device : run.devices) {
    const std::string on = names_devices() ? " on " + device.name : "";
    if (device.most_written)
      text += sanitised(fmt::format("Most writes to one item{}: {}\n", on, describe(*device.most_written)));
    // Settings and contacts come last, where a long list does not push them off the screen.
    std::vector<std::string> lines = left_changed_lines(device);
    std::ranges::reverse(lines);
    text += sanitised(
        fmt::format("Left changed{}:{}{}\n", on, lines.size() == 1 ? " " : "\n  ", join(lines, "\n  ")));
  }
  const ExitStatus status = exit_status(run);
  print(text +
        painted(status == ExitStatus::passed   ? Verdict::pass
                : status == ExitStatus::failed ? Verdict::fail
                                               : Verdict::error,
                tally(run)) +
        "\n");
}

void Console::on_bundle_written(const app::BundleRequest& bundle) {
  print_line("Reports: {}, {} and {} in the {}bundle {}", html_file, junit_file, results_file,
             bundle.key.empty() ? "" : "signed ", bundle.out);
}

}  // namespace mbconform::cli
