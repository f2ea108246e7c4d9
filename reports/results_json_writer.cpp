#include <algorithm>
#include <boost/json.hpp>

#include "harness/input/files.hpp"
#include "harness/modbus/bytes.hpp"
#include "reports/devices.hpp"
#include "reports/grade.hpp"
#include "reports/old_results.hpp"
#include "reports/results_json.hpp"

namespace mbconform {
namespace {

namespace json = boost::json;

json::value encode(std::string_view text) {
  return json::string{sanitised(text)};
}

json::value encode(const Requirement& rule) {
  return {{"id", encode(rule.id)},
          {"source", encode(rule.source)},
          {"level", encode(name_of(rule.level))},
          {"text", encode(rule.text)}};
}

json::value encode(const EvidenceLine& line) {
  return {{"label", encode(line.label)}, {"bytes", encode(line.bytes)}, {"meaning", encode(line.meaning)}};
}

json::value encode(const Measurement& measurement) {
  json::object object{{"name", encode(measurement.name)},
                      {"low_ns", measurement.low.count()},
                      {"high_ns", measurement.high.count()}};
  if (measurement.at_least) object["at_least_ns"] = measurement.at_least->count();
  if (measurement.at_most) object["at_most_ns"] = measurement.at_most->count();
  return object;
}

json::value encode(const ReplyTime& time) {
  return {{"function", time.function}, {"low_ns", time.low.count()}, {"high_ns", time.high.count()}};
}

json::value encode(const Reading& reading) {
  return {{"question", encode(reading.question)}, {"answer", encode(reading.answer)}};
}

json::value encode(const LeftChange& change) {
  return {{"what", encode(change.what)},
          {"was", encode(change.was)},
          {"now", encode(change.now)},
          {"why", encode(change.why)}};
}

json::value encode(const Waiver& waiver) {
  json::object object{{"reason", encode(waiver.reason)}};
  if (!waiver.expires.empty()) object["expires"] = encode(waiver.expires);
  return object;
}

json::value encode(const UntestableRule& rule) {
  return {{"requirement", encode(rule.requirement)}, {"reason", encode(rule.reason)}};
}

json::value encode(Bounds time) {
  return {{"low_ns", time.low.count()}, {"high_ns", time.high.count()}};
}

json::value encode(const Rounds& rounds) {
  json::object object{{"duration_ns", rounds.time.count()}};
  for (const auto& [verdict, count] : rounds.verdicts) object[std::string{name_of(verdict)}] = count;
  return object;
}

json::value encode(const SoakPeriod& period) {
  return {{"start_ns", period.start.count()}, {"attempts", encode(period.attempts)},
          {"replies", period.replies},        {"median", encode(period.median)},
          {"p99", encode(period.p99)},        {"longest", encode(period.longest)}};
}

json::value encode(const Drift& drift) {
  return {{"function", drift.function},
          {"first", encode(drift.first)},
          {"last", encode(drift.last)},
          {"moved", drift.has_moved()}};
}

template <class Item>
json::value encode(const std::vector<Item>& items) {
  json::array array;
  for (const Item& item : items) array.push_back(encode(item));
  return array;
}

json::value encode(const Attempt& attempt) {
  json::object object{{"verdict", encode(name_of(attempt.verdict))},
                      {"message", encode(attempt.message)},
                      {"duration_ns", attempt.duration.count()}};
  if (attempt.broken) object["broken"] = encode(*attempt.broken);
  object["evidence"] = encode(attempt.evidence);
  object["notes"] = encode(attempt.notes);
  // Without this member, a reader looks for readings in the notes.
  if (!attempt.readings.empty() || !readings_of_release_0_1(attempt.notes).empty())
    object["readings"] = encode(attempt.readings);
  object["measurements"] = encode(attempt.measurements);
  object["reply_times"] = encode(attempt.reply_times);
  return object;
}

json::value encode(const DeviceResult& device) {
  json::object object{{"name", encode(device.name)},
                      {"profile", encode(device.profile)},
                      {"profile_name", encode(device.profile_name)},
                      {"variant", encode(device.variant)},
                      {"target", encode(device.target)},
                      {"unit", device.unit},
                      {"simulated", device.simulated},
                      {"allowed", encode(device.allowed)},
                      {"identity", encode(device.identity)},
                      {"firmware", encode(device.firmware)},
                      {"framing", encode(device.framing)},
                      {"adapter", encode(device.adapter)},
                      {"latency", encode(device.latency)},
                      {"resolution_ns", device.resolution.count()},
                      {"opened_unix_ns", device.opened.count()},
                      {"planned_cases", device.planned_cases},
                      {"notes", encode(device.notes)},
                      {"trouble", encode(device.trouble)}};
  if (!device.bench_problems.empty()) object["bench_problems"] = encode(device.bench_problems);
  if (device.response_limit) object["response_limit_ns"] = device.response_limit->count();
  if (device.left_changed) object["left_changed"] = encode(*device.left_changed);
  if (device.most_written)
    object["most_written"] = {{"what", encode(device.most_written->what)},
                              {"writes", device.most_written->writes}};
  object["untestable"] = encode(device.untestable);
  if (const std::optional<Soak>& soak = device.soak)
    object["soak"] = {
        {"rounds", soak->rounds}, {"periods", encode(soak->periods)}, {"drifts", encode(soak->drifts)}};
  return object;
}

json::value encode(const CaseResult& result) {
  json::object object{{"device", encode(result.device)},
                      {"id", encode(result.id)},
                      {"verdict", encode(name_of(result.verdict))},
                      {"message", encode(result.message)},
                      {"requirement", encode(result.requirement)},
                      {"effects", encode(result.effects)},
                      {"rerun", encode(result.rerun)}};
  if (result.verdict == Verdict::skip) object["skip_cause"] = encode(name_of(result.skip_cause));
  if (result.is_skipped_as(SkipCause::not_applicable)) object["inapplicable"] = true;
  if (result.rounds) object["rounds"] = encode(*result.rounds);
  if (result.waiver) object["waiver"] = encode(*result.waiver);
  if (result.expired_waiver) object["expired_waiver"] = encode(*result.expired_waiver);
  return object;
}

/// Nearly all of the file, so it is written without a tree of values. No part of it needs escaping.
void put(const TrafficEvent& event, const Sink& sink) {
  std::string text = R"({"time_ns":)";
  text.reserve(128);
  text.append(std::to_string(event.time.count())).append(R"(,"kind":")").append(name_of(event.kind));
  text.append(R"(","connection":)").append(std::to_string(event.connection));
  switch (event.framing) {
    case Framing::rtu: break;
    case Framing::mbap: text += R"(,"tcp":true)"; break;
  }
  if (!event.bytes.empty()) text.append(R"(,"bytes":")").append(to_hex(event.bytes)) += '"';
  if (!event.masked.empty())
    text += R"(,"masked":)" + json::serialize(json::array(event.masked.begin(), event.masked.end()));
  sink(text += '}');
}

void put(const Attempt& attempt, const Sink& sink);
void put(const DeviceResult& device, const Sink& sink);

/// The object `head`, with the array as its last member, but without its closing brace.
template <class Item>
void put_open(const json::value& head, std::string_view name, const std::vector<Item>& items,
              const Sink& sink) {
  std::string text = json::serialize(head);
  text.back() = ',';
  sink(text.append("\"").append(name).append("\":["));
  for (const Item& item : items) {
    if (&item != &items.front()) sink(",");
    put(item, sink);
  }
  sink("]");
}

void put(const Attempt& attempt, const Sink& sink) {
  put_open(encode(attempt), "traffic", attempt.traffic.events(), sink);
  sink("}");
}

void put(const DeviceResult& device, const Sink& sink) {
  put_open(encode(device), "traffic", device.traffic, sink);
  sink("}");
}

void put(const CaseResult& result, const Sink& sink) {
  put_open(encode(result), "attempts", result.attempts, sink);
  sink("}");
}

template <class Item>
std::string text_of(const Item& item, void (*write)(const Item&, const Sink&)) {
  std::string text;
  write(item, [&](std::string_view part) { text += part; });
  return text;
}

}  // namespace

void write_json(const RunResult& run, const Sink& sink) {
  json::object summary;
  for (const Verdict verdict : all_verdicts) summary[std::string{name_of(verdict)}] = run.count(verdict);
  summary["waived"] =
      std::ranges::count_if(run.cases, [&](const CaseResult& result) { return run.is_waived(result); });
  json::array grades;
  for (const std::string& device : device_names(run)) {
    const Grading grading = grade_of(run, device);
    grades.push_back(json::object{{"device", encode(device)},
                                  {"grade", encode(name_of(grading.grade))},
                                  {"reasons", encode(grading.reasons)}});
  }
  json::object meta;
  for (const auto& [key, value] : run.meta) meta[sanitised(key)] = encode(value);
  const json::object head{{"format", results_format},
                          {"tool_version", encode(run.tool_version)},
                          {"tool_commit", encode(run.tool_commit)},
                          {"host", encode(run.host)},
                          {"started", encode(run.started)},
                          {"finished", encode(run.finished)},
                          {"meta", meta},
                          {"seed", run.seed},
                          {"strict", run.strict},
                          {"filters", encode(run.filters)},
                          {"shard", json::object{{"index", run.shard.index}, {"count", run.shard.count}}},
                          {"summary", summary},
                          {"grade", encode(name_of(grade_of(run)))},
                          {"grades", grades}};
  put_open(head, "devices", run.devices, sink);
  // A line for each case, so that grep and diff are of use.
  sink(",\n\"cases\":[");
  for (const CaseResult& result : run.cases) {
    sink(&result == &run.cases.front() ? "\n" : ",\n");
    put(result, sink);
  }
  sink("\n]}\n");
}

std::string to_json(const RunResult& run) {
  return text_of(run, write_json);
}

std::string to_json(const CaseResult& result) {
  return text_of(result, put);
}

std::string to_json(const DeviceResult& device) {
  return text_of(device, put);
}

}  // namespace mbconform
