#include "reports/junit.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <pugixml.hpp>
#include <sstream>

#include "harness/input/files.hpp"
#include "harness/input/text.hpp"
#include "reports/account.hpp"
#include "reports/left_changed.hpp"
#include "reports/waivers.hpp"

namespace mbconform {
namespace {

void set(pugi::xml_node node, const char* name, std::string_view value) {
  node.append_attribute(name) = sanitised(value).c_str();
}

void set_text(pugi::xml_node node, std::string_view text) {
  if (!text.empty()) node.text() = sanitised(text).c_str();
}

/// With a point whatever the locale, and the three decimals that the schema allows.
std::string seconds(std::chrono::nanoseconds time) {
  return fmt::format("{:.3f}", std::chrono::duration<double>(time).count());
}

struct Totals {
  std::size_t tests = 0;
  std::size_t failures = 0;
  std::size_t errors = 0;
  std::size_t skipped = 0;
  std::chrono::nanoseconds time{};

  void add(const RunResult& run, const CaseResult& result) {
    ++tests;
    time += result.duration();
    if (run.fails(result)) {
      ++failures;
    } else if (result.verdict == Verdict::error) {
      ++errors;
    } else if (run.is_waived(result) || result.verdict == Verdict::skip ||
               result.verdict == Verdict::inconclusive) {
      ++skipped;
    }
  }

  void write(pugi::xml_node node) const {
    set(node, "tests", std::to_string(tests));
    set(node, "failures", std::to_string(failures));
    set(node, "errors", std::to_string(errors));
    set(node, "time", seconds(time));
  }
};

/// "dut.common.exceptions": consumers group by the dots.
std::string class_of(const CaseResult& result) {
  std::string topic = result.id.substr(0, result.id.rfind('/'));
  std::ranges::replace(topic, '/', '.');
  return result.device + "." + topic;
}

/// Attempts other than the one that the verdict's own element shows, as Maven Surefire writes them.
void add_other_attempts(pugi::xml_node node, const CaseResult& result, bool is_red) {
  for (const Attempt& attempt : result.attempts) {
    if (attempt.verdict < Verdict::error || (is_red && &attempt == result.worst_attempt())) continue;
    const std::string name = fmt::format("{}{}", is_red ? "rerun" : "flaky",
                                         attempt.verdict == Verdict::fail ? "Failure" : "Error");
    const pugi::xml_node element = node.append_child(name.c_str());
    set(element, "message", attempt.message);
    set(element, "type", name_of(attempt.verdict));
    set_text(element, account_of(attempt));
  }
}

void add_case(pugi::xml_node suite, const RunResult& run, const CaseResult& result) {
  pugi::xml_node node = suite.append_child("testcase");
  set(node, "name", result.id);
  set(node, "classname", class_of(result));
  set(node, "time", seconds(result.duration()));

  const std::string account = fmt::format("{}: {}\n{}", name_of(result.verdict),
                                          requirement_at_stake(result).citation(), account_of(result));
  const std::string remark = waiver_remark(run, result);
  if (run.is_waived(result)) {
    const pugi::xml_node element = node.append_child("skipped");
    set(element, "message", fmt::format("{}, {}", name_of(result.verdict), remark));
    set_text(element, account);
    return;
  }
  const bool is_red = run.fails(result) || result.verdict == Verdict::error;
  if (is_red) {
    const pugi::xml_node element = node.append_child(result.verdict == Verdict::error ? "error" : "failure");
    set(element, "message", result.message);
    set(element, "type", name_of(result.verdict));
    set_text(element, account);
  } else if (result.verdict == Verdict::skip) {
    set(node.append_child("skipped"), "message", result.message);
  } else if (result.verdict == Verdict::inconclusive) {
    const pugi::xml_node element = node.append_child("skipped");
    set(element, "message", "inconclusive: " + result.message);
    set_text(element, account);
  }
  add_other_attempts(node, result, is_red);
  std::string output = remark.empty() ? "" : remark + "\n";
  if (!is_red && result.verdict == Verdict::warn) output += account;
  if (result.verdict == Verdict::pass && (result.attempts.size() > 1 || result.rounds))
    output += details_of(result);
  if (!output.empty()) set_text(node.append_child("system-out"), output);
}

void add_device(pugi::xml_node suite, const RunResult& run, const std::string& name) {
  pugi::xml_node properties = suite.append_child("properties");
  const auto add = [&](const char* key, const std::string& value) {
    if (value.empty()) return;
    const pugi::xml_node property = properties.append_child("property");
    set(property, "name", key);
    set(property, "value", value);
  };
  add("mbconform", run.tool_version);
  add("commit", run.tool_commit);
  for (const auto& [key, value] : run.meta) add(("meta." + key).c_str(), value);
  add("seed", std::to_string(run.seed));
  for (const DeviceResult& device : run.devices) {
    if (device.name != name) continue;
    add("profile", device.profile);
    add("variant", device.variant);
    add("target", device.target);
    add("unit", std::to_string(device.unit));
    add("simulated", device.simulated ? "true" : "false");
    add("identity", device.identity);
    add("firmware", device.firmware);
    add("allowed", join(device.allowed, ","));
    add("trouble", device.trouble);
    if (!device.bench_problems.empty()) add("bench_problems", join(device.bench_problems, "; "));
    add("left_changed", join(left_changed_lines(device), "; "));
    if (device.most_written) add("most_written", describe(*device.most_written));
    if (device.soak) add("soak", device.soak->describe());
  }
}

}  // namespace

std::string to_junit(const RunResult& run) {
  pugi::xml_document document;
  pugi::xml_node declaration = document.append_child(pugi::node_declaration);
  set(declaration, "version", "1.0");
  set(declaration, "encoding", "UTF-8");
  pugi::xml_node root = document.append_child("testsuites");
  set(root, "name", "mbconform");

  Totals all;
  std::map<std::string, std::pair<pugi::xml_node, Totals>> suites;
  for (const CaseResult& result : run.cases) {
    auto& [suite, totals] = suites[class_of(result)];
    if (suite.empty()) {
      suite = root.append_child("testsuite");
      set(suite, "name", class_of(result));
      set(suite, "timestamp", run.started);
      add_device(suite, run, result.device);
    }
    add_case(suite, run, result);
    totals.add(run, result);
    all.add(run, result);
  }
  for (const auto& [name, suite] : suites) {
    suite.second.write(suite.first);
    set(suite.first, "skipped", std::to_string(suite.second.skipped));
  }
  all.write(root);

  std::ostringstream text;
  document.save(text, "  ", pugi::format_default, pugi::encoding_utf8);
  return std::move(text).str();
}

}  // namespace mbconform
