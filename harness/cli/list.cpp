#include <fmt/core.h>

#include <algorithm>
#include <boost/json.hpp>

#include "fixtures/devices/families.hpp"
#include "harness/cli/planning.hpp"
#include "harness/cli/targets.hpp"
#include "harness/input/files.hpp"
#include "harness/input/text.hpp"
#include "harness/link/port_info.hpp"
#include "harness/profile/load.hpp"
#include "harness/runner/requirements.hpp"
#include "harness/sim/simulated_device.hpp"

namespace mbconform::cli {
namespace {

struct ListOptions {
  std::string what;
  std::string profile = "generic";
  std::string variant;
  std::vector<std::string> scenarios;
  bool json = false;
};

namespace json = boost::json;

/// One item in both forms.
struct Entry {
  std::string text;
  json::value data;
};

std::vector<Entry> profiles() {
  std::vector<Entry> entries;
  for (const std::filesystem::path& file : built_in_profiles()) {
    const Profile profile = load_profile(file);
    entries.push_back({fmt::format("{:<20} {}", profile.id, profile.name),
                       {{"id", profile.id},
                        {"name", profile.name},
                        {"variants", json::value_from(profile.variants)},
                        {"file", sanitised(file.string())}}});
  }
  return entries;
}

std::vector<Entry> cases(const Profile& profile) {
  std::vector<Entry> entries;
  for (const Case& test : cases_of(profile)) {
    const Requirement& rule = test.requirement;
    entries.push_back({fmt::format("{:<58} {:<20} {}", test.id, to_string(test.effects), rule.citation()),
                       {{"id", test.id},
                        {"effects", json::value_from(effect_names(test.effects))},
                        {"requirement", rule.id},
                        {"source", rule.source},
                        {"level", std::string{name_of(rule.level)}},
                        {"actions", json::value_from(test.actions)},
                        {"inapplicable", test.inapplicable}}});
  }
  return entries;
}

std::vector<Entry> faults(const Profile& profile) {
  std::vector<Entry> entries;
  for (const sim::FaultInfo& fault : sim::fault_catalogue(profile, sim::family_of(profile))) {
    std::vector<std::string> labels;
    json::array functions;
    for (const Function function : fault.functions) {
      labels.push_back(fmt::format("@{}", raw(function)));
      functions.emplace_back(raw(function));
    }
    if (!fault.topic.empty()) labels.push_back(fault.topic);
    entries.push_back({fmt::format("{:<40} {}{}", fault.name, fault.summary,
                                   labels.empty() ? "" : " (" + join(labels, " ") + ")"),
                       {{"name", fault.name},
                        {"summary", fault.summary},
                        {"functions", functions},
                        {"topic", fault.topic}}});
  }
  return entries;
}

std::vector<Entry> readings(const Profile& profile) {
  const sim::Family* family = sim::family_of(profile);
  if (family == nullptr) return {};
  std::vector<Entry> entries;
  std::ranges::transform(family->readings(profile), std::back_inserter(entries),
                         [](const sim::ReadingInfo& reading) {
                           return Entry{fmt::format("{:<40} {}", reading.name, reading.summary),
                                        {{"name", reading.name}, {"summary", reading.summary}}};
                         });
  return entries;
}

struct Coverage {
  Requirement rule;
  std::vector<std::string> cases;
  bool in_every_case = false;
  std::string untestable;
};

std::vector<Coverage> coverage_of(const Profile& profile) {
  std::map<std::string, Coverage> rules;
  for (const Requirement& rule : requirement::of_every_case()) rules[rule.id] = {rule, {}, true};
  for (const Function function : profile.supported) {
    if (const Requirement rule = requirement::served(function); section_of(function) != section_of({}))
      rules[rule.id] = {rule, {}, true};
  }
  for (const UntestableRule& rule : untestable_rules_of(profile))
    rules[rule.requirement.id] = {rule.requirement, {}, false, rule.reason};
  for (const Case& test : cases_of(profile))
    rules.try_emplace(test.requirement.id, Coverage{test.requirement}).first->second.cases.push_back(test.id);

  std::vector<Coverage> sorted;
  sorted.reserve(rules.size());
  for (auto& [id, coverage] : rules) sorted.push_back(std::move(coverage));
  std::ranges::stable_sort(sorted, [](const Coverage& left, const Coverage& right) {
    return ::strverscmp(left.rule.source.c_str(), right.rule.source.c_str()) < 0;
  });
  return sorted;
}

std::vector<Entry> requirements(const Profile& profile) {
  std::vector<Entry> entries;
  for (const auto& [rule, ids, in_every_case, untestable] : coverage_of(profile)) {
    std::string text = fmt::format("{} [{}]\n  {}", rule.citation(), rule.id, rule.text);
    if (in_every_case) text += "\n    checked in every case where it comes up";
    if (!untestable.empty()) text += "\n    cannot be tested: " + untestable;
    for (const std::string& id : ids) text += "\n    " + id;
    entries.push_back({std::move(text),
                       {{"id", rule.id},
                        {"source", rule.source},
                        {"level", std::string{name_of(rule.level)}},
                        {"text", rule.text},
                        {"cases", json::value_from(ids)},
                        {"in_every_case", in_every_case},
                        {"untestable", untestable}}});
  }
  return entries;
}

std::vector<Entry> ports() {
  std::vector<Entry> entries;
  for (const PortInfo& port : list_ports()) {
    std::string text =
        fmt::format("{:<14} driver {}", port.node.string(), port.driver.empty() ? "unknown" : port.driver);
    if (!port.usb_id.empty())
      text += fmt::format(", USB {} {}, serial number {}", port.usb_id, port.product,
                          port.usb_serial.empty() ? "none" : port.usb_serial);
    if (port.latency_timer) text += ", latency timer " + format_duration(*port.latency_timer);
    for (const std::string& path : port.stable_paths) text += "\n  " + path;
    entries.push_back({sanitised(text),
                       {{"path", port.node.string()},
                        {"driver", port.driver},
                        {"usb_id", port.usb_id},
                        {"usb_serial", sanitised(port.usb_serial)},
                        {"product", sanitised(port.product)},
                        {"stable_paths", json::value_from(port.stable_paths)},
                        {"latency_timer_ns",
                         port.latency_timer ? json::value(port.latency_timer->count()) : json::value()}}});
  }
  return entries;
}

std::vector<Entry> entries_for(const ListOptions& options) {
  if (options.what == "profiles") return profiles();
  if (options.what == "ports") return ports();
  Profile profile = profile_named(options.profile, options.variant);
  add_scenarios(profile, options.scenarios);
  if (options.what == "cases") return cases(profile);
  if (options.what == "faults") return faults(profile);
  return options.what == "readings" ? readings(profile) : requirements(profile);
}

ExitStatus list(const ListOptions& options) {
  std::vector<std::string> lines;
  for (const Entry& entry : entries_for(options))
    lines.push_back(options.json ? json::serialize(entry.data) : entry.text);
  const std::string text = options.json    ? "[" + join(lines, ",\n ") + "]"
                           : lines.empty() ? "no " + options.what + " found"
                                           : join(lines, "\n");
  std::puts(text.c_str());
  return ExitStatus::passed;
}

}  // namespace

Subcommand list_command() {
  const auto given = std::make_shared<ListOptions>();
  return {"list", "Show profiles, cases, faults, readings, requirements or serial ports",
          profile_options(given->profile, given->variant) +
              std::vector<Option>{{"what",
                                   &given->what,
                                   "WHAT",
                                   "What to show",
                                   true,
                                   {"profiles", "cases", "faults", "readings", "requirements", "ports"}},
                                  scenarios_option(given->scenarios),
                                  {"--json", &given->json, "", "Print a JSON array"}},
          [given] { return list(*given); }};
}

}  // namespace mbconform::cli
