#include <fmt/core.h>

#include <algorithm>
#include <boost/json.hpp>

#include "harness/input/files.hpp"
#include "harness/input/input_error.hpp"
#include "harness/modbus/bytes.hpp"
#include "reports/old_results.hpp"
#include "reports/results_json.hpp"

namespace mbconform {
namespace {

namespace json = boost::json;
using std::chrono::nanoseconds;

/// A JSON value with the path to it, for messages.
class Node {
 public:
  Node(const json::value& value, std::string path) : value_(value), path_(std::move(path)) {}

  [[noreturn]] void reject(const std::string& cause) const {
    throw InputError(fmt::format("{}: {}", path_, cause));
  }

  /// Leaves `target` as it is if the member is missing.
  template <class Target>
  void read(const char* name, Target& target) const {
    if (!value_.is_object()) reject("expected an object");
    if (const json::value* member = value_.get_object().if_contains(name))
      decode(Node{*member, path_ + "." + name}, target);
  }

  template <class Target>
  void require(const char* name, Target& target) const {
    read(name, target);
    if (!has(name)) reject(fmt::format("'{}' is missing", name));
  }

  bool has(const char* name) const { return value_.get_object().contains(name); }
  const json::value& value() const { return value_; }
  Node item(std::size_t index) const {
    return {value_.get_array()[index], fmt::format("{}[{}]", path_, index)};
  }

 private:
  const json::value& value_;
  std::string path_;
};

void decode(const Node& node, std::string& text) {
  if (!node.value().is_string()) node.reject("expected a string");
  text = node.value().get_string();
}

void decode(const Node& node, bool& flag) {
  if (!node.value().is_bool()) node.reject("expected true or false");
  flag = node.value().get_bool();
}

template <std::integral Number>
void decode(const Node& node, Number& number) {
  json::error_code error;
  number = node.value().to_number<Number>(error);
  if (error) node.reject("expected a whole number within range");
}

void decode(const Node& node, nanoseconds& time) {
  nanoseconds::rep count = 0;
  decode(node, count);
  time = nanoseconds{count};
}

template <class Enum>
void decode_name(const Node& node, Enum& value, Enum last) {
  std::string name;
  decode(node, name);
  for (unsigned index = 0; index <= static_cast<unsigned>(last); ++index) {
    value = static_cast<Enum>(index);
    if (name_of(value) == name) return;
  }
  node.reject(fmt::format("unknown value '{}'", name));
}

void decode(const Node& node, Verdict& verdict) {
  decode_name(node, verdict, Verdict::fail);
}
void decode(const Node& node, Level& level) {
  decode_name(node, level, Level::should);
}
void decode(const Node& node, SkipCause& cause) {
  decode_name(node, cause, SkipCause::not_run);
}
void decode(const Node& node, TrafficKind& kind) {
  decode_name(node, kind, TrafficKind::closed_by_peer);
}

template <class Item>
void decode(const Node& node, std::optional<Item>& item) {
  decode(node, item.emplace());
}

template <class Item>
void decode(const Node& node, std::vector<Item>& items) {
  if (!node.value().is_array()) node.reject("expected an array");
  for (std::size_t index = 0; index < node.value().get_array().size(); ++index)
    decode(node.item(index), items.emplace_back());
}

void decode(const Node& node, std::map<std::string, std::string>& pairs) {
  if (!node.value().is_object()) node.reject("expected an object");
  for (const auto& pair : node.value().get_object()) node.read(pair.key_c_str(), pairs[pair.key()]);
}

void decode(const Node& node, Waiver& waiver) {
  node.require("reason", waiver.reason);
  node.read("expires", waiver.expires);
}

void decode(const Node& node, Requirement& rule) {
  node.read("id", rule.id);
  node.read("source", rule.source);
  node.read("level", rule.level);
  node.read("text", rule.text);
}

void decode(const Node& node, UntestableRule& rule) {
  node.read("requirement", rule.requirement);
  node.read("reason", rule.reason);
}

void decode(const Node& node, EvidenceLine& line) {
  node.read("label", line.label);
  node.read("bytes", line.bytes);
  node.read("meaning", line.meaning);
}

void decode(const Node& node, Measurement& measurement) {
  node.read("name", measurement.name);
  node.read("low_ns", measurement.low);
  node.read("high_ns", measurement.high);
  node.read("at_least_ns", measurement.at_least);
  node.read("at_most_ns", measurement.at_most);
}

void decode(const Node& node, ReplyTime& time) {
  node.read("function", time.function);
  node.read("low_ns", time.low);
  node.read("high_ns", time.high);
}

void decode(const Node& node, TrafficEvent& event) {
  std::string hex;
  node.read("time_ns", event.time);
  node.read("kind", event.kind);
  node.read("connection", event.connection);
  node.read("bytes", hex);
  bool is_mbap = false;
  node.read("tcp", is_mbap);
  event.framing = is_mbap ? Framing::mbap : Framing::rtu;
  node.read("masked", event.masked);
  try {
    event.bytes = from_hex(hex);
  } catch (const std::invalid_argument& error) {
    node.reject(error.what());
  }
}

void decode(const Node& node, Reading& reading) {
  node.require("question", reading.question);
  node.require("answer", reading.answer);
}

void decode(const Node& node, Attempt& attempt) {
  node.require("verdict", attempt.verdict);
  node.read("message", attempt.message);
  node.read("duration_ns", attempt.duration);
  node.read("broken", attempt.broken);
  node.read("evidence", attempt.evidence);
  node.read("notes", attempt.notes);
  node.read("measurements", attempt.measurements);
  node.read("reply_times", attempt.reply_times);
  node.read("traffic", attempt.traffic.edit());
  node.read("readings", attempt.readings);
  if (!node.has("readings")) attempt.readings = readings_of_release_0_1(attempt.notes);
}

void decode(const Node& node, Bounds& time) {
  node.read("low_ns", time.low);
  node.read("high_ns", time.high);
}

void decode(const Node& node, Rounds& rounds) {
  node.read("duration_ns", rounds.time);
  for (const Verdict verdict : all_verdicts) {
    std::uint64_t count = 0;
    node.read(std::string{name_of(verdict)}.c_str(), count);
    if (count > 0) rounds.verdicts[verdict] = count;
  }
}

void decode(const Node& node, SoakPeriod& period) {
  node.read("start_ns", period.start);
  node.read("attempts", period.attempts);
  node.read("replies", period.replies);
  node.read("median", period.median);
  node.read("p99", period.p99);
  node.read("longest", period.longest);
}

void decode(const Node& node, Drift& drift) {
  node.read("function", drift.function);
  node.read("first", drift.first);
  node.read("last", drift.last);
}

void decode(const Node& node, Soak& soak) {
  node.read("rounds", soak.rounds);
  node.read("periods", soak.periods);
  node.read("drifts", soak.drifts);
}

void decode(const Node& node, CaseResult& result) {
  node.require("device", result.device);
  node.require("id", result.id);
  node.require("verdict", result.verdict);
  node.read("message", result.message);
  node.read("requirement", result.requirement);
  node.read("effects", result.effects);
  node.read("rerun", result.rerun);
  bool inapplicable = false;
  node.read("inapplicable", inapplicable);
  result.skip_cause = skip_cause_of_release_0_1(result.message, inapplicable);
  node.read("skip_cause", result.skip_cause);
  node.read("waiver", result.waiver);
  node.read("expired_waiver", result.expired_waiver);
  node.read("attempts", result.attempts);
  node.read("rounds", result.rounds);
}

void decode(const Node& node, LeftChange& change) {
  node.require("what", change.what);
  node.read("was", change.was);
  node.read("now", change.now);
  node.read("why", change.why);
}

void decode(const Node& node, MostWritten& most) {
  node.require("what", most.what);
  node.require("writes", most.writes);
}

void decode(const Node& node, DeviceResult& device) {
  node.require("name", device.name);
  node.read("profile", device.profile);
  node.read("variant", device.variant);
  node.read("target", device.target);
  node.read("unit", device.unit);
  node.read("simulated", device.simulated);
  node.read("allowed", device.allowed);
  node.read("identity", device.identity);
  node.read("latency", device.latency);
  node.read("notes", device.notes);
  node.read("trouble", device.trouble);
  node.read("bench_problems", device.bench_problems);
  node.read("traffic", device.traffic);
  node.read("profile_name", device.profile_name);
  node.read("firmware", device.firmware);
  node.read("framing", device.framing);
  node.read("response_limit_ns", device.response_limit);
  node.read("untestable", device.untestable);
  node.read("adapter", device.adapter);
  node.read("resolution_ns", device.resolution);
  node.read("opened_unix_ns", device.opened);
  node.read("planned_cases", device.planned_cases);
  node.read("soak", device.soak);
  node.read("left_changed", device.left_changed);
  node.read("most_written", device.most_written);
}

void decode(const Node& node, Shard& shard) {
  node.require("index", shard.index);
  node.require("count", shard.count);
  if (shard.index < 1 || shard.index > shard.count || shard.count > most_shards) node.reject("no such shard");
}

json::value parse_file(const std::filesystem::path& file) {
  const std::string text = read_text_file(file);
  json::parser parser;
  json::error_code error;
  const std::size_t consumed = parser.write(text, error);
  if (error) {
    const auto line = std::ranges::count(std::string_view{text}.substr(0, consumed), '\n') + 1;
    throw InputError(fmt::format("{}:{}: not valid JSON: {}", file.string(), line, error.message()));
  }
  return parser.release();
}

}  // namespace

RunResult load_results(const std::filesystem::path& file) {
  const json::value document = parse_file(file);
  const Node root{document, file.string() + ": $"};
  int format = 0;
  root.require("format", format);
  if (format < 1 || format > results_format) {
    root.reject(
        fmt::format("format {} needs another version of mbconform; this version reads formats up to {}",
                    format, results_format));
  }
  RunResult run;
  root.read("tool_version", run.tool_version);
  root.read("tool_commit", run.tool_commit);
  root.read("host", run.host);
  root.read("started", run.started);
  root.read("finished", run.finished);
  root.read("meta", run.meta);
  root.read("seed", run.seed);
  root.read("strict", run.strict);
  root.read("filters", run.filters);
  root.read("shard", run.shard);
  root.read("devices", run.devices);
  root.require("cases", run.cases);
  return run;
}

}  // namespace mbconform
