#include "reports/html/report.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "harness/input/text.hpp"
#include "reports/devices.hpp"
#include "reports/html/sections.hpp"
#include "reports/left_changed.hpp"
#include "reports/wording.hpp"

namespace mbconform::html {
namespace {

std::string_view meaning_of(Grade grade) {
  constexpr std::string_view meanings[] = {
      "The device met every MUST and SHOULD requirement that applies and can be tested.",
      "The device met every MUST requirement that applies and can be tested. At least one SHOULD requirement "
      "was not met or not verified.",
      "No MUST requirement failed, but not all of them were verified. This report does not show that the "
      "device complies.",
      "The device failed a MUST requirement of the specifications, or does not do what its manual or profile "
      "states."};
  return meanings[static_cast<std::size_t>(grade)];
}

void add_fact(std::vector<View>& facts, std::string_view name, std::string_view value) {
  if (!value.empty()) facts.emplace_back().set("name", name).set("value", value);
}

std::vector<View> facts_of(const DeviceResult& device) {
  std::vector<View> facts;
  add_fact(facts, "Identity", device.identity);
  add_fact(facts, "Profile",
           device.variant.empty() ? device.profile : device.profile + ", variant " + device.variant);
  add_fact(facts, "Target", fmt::format("unit {} on {}", device.unit, device.target));
  add_fact(facts, "Adapter", device.adapter);
  add_fact(facts, "Latency", device.latency);
  if (device.resolution.count() > 0) add_fact(facts, "Resolution", format_duration(device.resolution));
  add_fact(facts, "Permitted", device.allowed.empty() ? "read" : join(device.allowed));
  if (device.most_written) add_fact(facts, "Most writes", describe(*device.most_written));
  if (device.left_changed && device.left_changed->empty()) add_fact(facts, "Left changed", "nothing");
  for (const std::string& note : device.notes) add_fact(facts, "Note", note);
  return facts;
}

/// "2026-03-01T12:00:00Z" as "2026-03-01 12:00:00 UTC".
std::string readable_time(std::string time) {
  if (time.size() < 20 || time[10] != 'T' || time.back() != 'Z') return time;
  time[10] = ' ';
  time.pop_back();
  return time + " UTC";
}

std::vector<View> facts_of(const RunResult& run) {
  std::vector<View> facts;
  add_fact(facts, "Started", readable_time(run.started));
  add_fact(facts, "Finished", readable_time(run.finished));
  add_fact(facts, "Tool",
           "mbconform " + run.tool_version + (run.tool_commit.empty() ? "" : ", commit " + run.tool_commit));
  add_fact(facts, "Host", run.host);
  add_fact(facts, "Seed", std::to_string(run.seed));
  add_fact(facts, "Filters", run.filters.empty() ? "none" : join(run.filters));
  if (run.shard.count > 1)
    add_fact(facts, "Shard", fmt::format("{} of {}", run.shard.index, run.shard.count));
  if (run.strict) add_fact(facts, "Strict", "warn and inconclusive fail the run");
  for (const auto& [key, value] : run.meta) add_fact(facts, key, value);
  return facts;
}

std::vector<View> verdict_counts(const std::vector<const CaseResult*>& cases) {
  std::vector<View> counts;
  for (const Verdict verdict : all_verdicts) {
    const auto count = static_cast<std::size_t>(std::ranges::count(cases, verdict, &CaseResult::verdict));
    if (count > 0) counts.emplace_back().set("verdict", name_of(verdict)).set("count", count);
  }
  return counts;
}

std::string firmware_of(const RunResult& run, const std::string& name) {
  std::vector<std::string> firmwares;
  for (const DeviceResult* device : descriptions_of(run, name)) {
    const std::string firmware = firmware_label(run, *device);
    if (!firmware.empty() && std::ranges::count(firmwares, firmware) == 0) firmwares.push_back(firmware);
  }
  return firmwares.empty() ? "unknown" : join(firmwares, " and ");
}

/// What ties a loose printed page to its run.
std::string page_foot(const RunResult& run, const std::vector<std::string>& names) {
  const std::string subject = names.size() == 1
                                  ? fmt::format("{}, firmware {}", names[0], firmware_of(run, names[0]))
                                  : counted(names.size(), "device", "devices");
  return css_escaped(run.started.empty() ? subject : subject + ", " + readable_time(run.started));
}

View cover_of(const RunResult& run, const std::string& name) {
  const std::vector<const DeviceResult*> descriptions = descriptions_of(run, name);
  const std::vector<const CaseResult*> cases = cases_on(run, name);
  const Grading grading = grade_of(run, name);
  std::string title = name;
  std::vector<std::string> troubles;
  std::vector<View> facts;
  std::vector<View> changes;
  std::size_t untestable = 0;
  for (const DeviceResult* device : descriptions) {
    if (!device->profile_name.empty()) title = device->profile_name;
    if (!device->trouble.empty()) troubles.push_back(device->trouble);
    std::ranges::copy(device->bench_problems, std::back_inserter(troubles));
    std::ranges::move(facts_of(*device), std::back_inserter(facts));
    for (const auto& [what, was, now, why] : device->left_changed.value_or(std::vector<LeftChange>{}))
      changes.emplace_back().set("what", what).set("was", was).set("now", now).set("why", why);
    untestable = std::max(untestable, device->untestable.size());
  }
  View cover;
  cover.set("device", name).set("title", title).set("firmware", firmware_of(run, name));
  cover.flag("is_simulated", std::ranges::any_of(descriptions, &DeviceResult::simulated));
  cover.set("grade", name_of(grading.grade)).set("tone", tone_of(grading.grade));
  cover.set("meaning", meaning_of(grading.grade)).set("reasons", grading.reasons).set("troubles", troubles);
  cover.set("total", counted(cases.size(), "case", "cases")).set("counts", verdict_counts(cases));
  std::vector<std::string> left_out;
  if (untestable > 0)
    left_out.push_back(counted(untestable, "rule", "rules") + " that mbconform cannot test");
  const auto inapplicable = static_cast<std::size_t>(std::ranges::count(
      cases, Standing::inapplicable, [](const CaseResult* result) { return standing_of(*result); }));
  if (inapplicable > 0)
    left_out.push_back(counted(inapplicable, "case that does", "cases that do") +
                       " not apply to this device, profile or link");
  cover.set("left_out", join(left_out, ", and "));
  cover.set("facts", std::move(facts)).flag("has_changes", !changes.empty());
  cover.set("changes", std::move(changes));
  return cover;
}

}  // namespace

std::string_view tone_of(Grade grade) {
  constexpr std::string_view tones[] = {"pass", "warn", "inconclusive", "fail"};
  return tones[static_cast<std::size_t>(grade)];
}

}  // namespace mbconform::html

namespace mbconform {

std::string to_html(const RunResult& run) {
  const std::vector<std::string> names = device_names(run);
  std::vector<html::View> covers;
  covers.reserve(names.size());
  for (const std::string& name : names) covers.push_back(html::cover_of(run, name));
  std::vector<const CaseResult*> cases;
  cases.reserve(run.cases.size());
  for (const CaseResult& result : run.cases) cases.push_back(&result);

  html::View page;
  page.set("page_title",
           fmt::format("Modbus conformance report: {}, {}", join(names), name_of(grade_of(run))));
  page.set("page_foot", html::page_foot(run, names));
  page.flag("simulated", is_simulated(run)).flag("several_devices", names.size() > 1);
  page.flag("all_simulated", std::ranges::all_of(run.devices, &DeviceResult::simulated));
  page.set("started", html::readable_time(run.started)).set("covers", std::move(covers));
  page.set("run_facts", html::facts_of(run)).set("verdicts", html::verdict_counts(cases));
  html::add_findings(page, run);
  html::add_soaks(page, run);
  html::add_untested(page, run);
  html::add_requirements(page, run);
  html::add_histograms(page, run);
  html::add_timelines(page, run);
  return html::render_page("report", page);
}

}  // namespace mbconform
