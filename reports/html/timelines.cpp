#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "harness/input/text.hpp"
#include "harness/modbus/describe.hpp"
#include "harness/modbus/reach.hpp"
#include "harness/modbus/replies.hpp"
#include "reports/html/sections.hpp"
#include "reports/html/time_axis.hpp"
#include "reports/transactions.hpp"
#include "reports/wording.hpp"

namespace mbconform::html {
namespace {

// In the units of the template's viewBox.
constexpr double lanes_left = 62;
constexpr double lanes_right = 880;
constexpr int host_lane = 20;
constexpr int device_lane = 46;
constexpr double gauge_width = 200;
/// A list of frames has this many from the start, from the end, and from each side of a pause.
constexpr std::size_t frames_per_side = 4;

/// The marks of one colour on a lane, as an SVG path. Those that would cover each other are drawn once.
class Marks {
 public:
  explicit Marks(int lane) : lane_(lane) {}

  void add(double from, double to) {
    if (std::abs(to - last_) < 1) return;
    last_ = to;
    path_ +=
        fmt::format("M{0:.0f} {1}h{2:.0f}v10h-{2:.0f}z", from - 1, lane_ - 5, std::max(to - from, 0.0) + 2);
  }
  const std::string& path() const { return path_; }

 private:
  int lane_;
  double last_ = 0;
  std::string path_;
};

std::vector<std::chrono::nanoseconds> moments_of(const std::vector<Transaction>& transactions) {
  std::vector<std::chrono::nanoseconds> moments;
  for (const Transaction& each : transactions) {
    if (each.sent != nullptr) moments.push_back(each.sent->time);
    if (!each.received.empty()) moments.insert(moments.end(), {each.first_arrival, each.last_arrival});
  }
  return moments;
}

void draw_lanes(View& view, const std::vector<Transaction>& transactions, const TimeAxis& axis) {
  Marks answered{host_lane};
  Marks unanswered{host_lane};
  Marks changes{host_lane};
  Marks replies{device_lane};
  Marks refusals{device_lane};
  std::string threads;
  double last_thread = 0;
  for (const Transaction& each : transactions) {
    const double asked = each.sent == nullptr ? 0 : axis.x(each.sent->time);
    const bool is_write = !each.request.empty() && !reach_of(each.request).written.empty();
    if (each.sent != nullptr)
      (each.received.empty() ? unanswered : is_write ? changes : answered).add(asked, asked);
    if (each.received.empty()) continue;
    const double came = axis.x(each.first_arrival);
    (each.reply.empty() || exception_in(each.reply) ? refusals : replies)
        .add(came, axis.x(each.last_arrival));
    if (asked - last_thread < 3) continue;
    last_thread = asked;
    threads += fmt::format("M{:.0f} {}L{:.0f} {}", asked, host_lane + 5, came, device_lane - 5);
  }
  view.set("answered", answered.path()).set("unanswered", unanswered.path()).set("threads", threads);
  view.set("changes", changes.path()).set("replies", replies.path()).set("refusals", refusals.path());

  std::vector<View> pauses;
  for (const TimeAxis::Pause& pause : axis.pauses()) {
    const double from = axis.x(pause.from);
    const double to = axis.x(pause.to);
    View& drawn = pauses.emplace_back();
    drawn.set("x", from + 3).set("width", to - from - 6).set("middle", (from + to) / 2);
    drawn.set("length", format_duration(pause.to - pause.from));
  }
  view.set("pauses", std::move(pauses)).set("span", format_duration(axis.end() - axis.start()));
}

std::string first_bytes(const Bytes& bytes) {
  constexpr std::size_t most = 12;
  return bytes.size() <= most ? to_hex(bytes)
                              : fmt::format("{} ... ({} bytes)", to_hex(slice(bytes, 0, 8)), bytes.size());
}

View frame_row(const Transaction& each, std::chrono::nanoseconds start) {
  const std::chrono::nanoseconds time = each.sent == nullptr ? each.first_arrival : each.sent->time;
  std::string answer = "nothing";
  if (!each.reply.empty()) {
    answer = describe_reply(each.request, each.reply);
  } else if (!each.received.empty()) {
    answer = first_bytes(each.received);
  }
  View row;
  row.set("time", fmt::format("{:.3f}", std::chrono::duration<double, std::milli>(time - start).count()));
  if (each.sent != nullptr)
    row.set("request", each.request.empty() ? first_bytes(each.sent->bytes) : describe_request(each.request));
  row.set("answer", answer);
  return row;
}

std::vector<View> frame_rows(const std::vector<Transaction>& transactions, const TimeAxis& axis) {
  std::vector<std::size_t> cuts{0, transactions.size()};
  for (const TimeAxis::Pause& pause : axis.pauses()) {
    const auto is_later = [&](const Transaction& each) {
      return each.sent != nullptr && each.sent->time >= pause.to;
    };
    cuts.push_back(
        static_cast<std::size_t>(std::ranges::find_if(transactions, is_later) - transactions.begin()));
  }
  std::vector<View> rows;
  std::size_t left_out = 0;
  for (std::size_t index = 0; index < transactions.size(); ++index) {
    const auto is_near = [&](std::size_t cut) {
      return index + frames_per_side >= cut && index < cut + frames_per_side;
    };
    if (std::ranges::none_of(cuts, is_near)) {
      ++left_out;
      continue;
    }
    rows.push_back(frame_row(transactions[index], axis.start()));
    if (left_out > 0) rows.back().set("left_out", left_out);
    left_out = 0;
  }
  return rows;
}

/// Times that are held against the same limit share a scale.
double scale_for(const Measurement& measurement, const std::vector<Measurement>& all) {
  const std::chrono::nanoseconds none{1};
  auto longest = std::max({measurement.at_least.value_or(none), measurement.at_most.value_or(none), none});
  for (const Measurement& other : all) {
    if (other.at_least == measurement.at_least && other.at_most == measurement.at_most)
      longest = std::max(longest, other.high);
  }
  return 1.25 * static_cast<double>(longest.count());
}

View gauge_of(const Measurement& measurement, double full) {
  const auto x = [&](std::chrono::nanoseconds time) {
    return gauge_width * std::max(static_cast<double>(time.count()), 0.0) / full;
  };
  std::vector<std::string> limits;
  std::vector<View> forbidden;
  if (const auto& least = measurement.at_least) {
    limits.push_back("at least " + format_duration(*least));
    forbidden.emplace_back().set("x", 0.0).set("width", x(*least));
  }
  if (const auto& most = measurement.at_most) {
    limits.push_back("at most " + format_duration(*most));
    forbidden.emplace_back().set("x", x(*most)).set("width", gauge_width - x(*most));
  }
  View gauge;
  gauge.set("name", measurement.name).set("value", format_interval(measurement.low, measurement.high));
  gauge.set("limit", join(limits)).set("forbidden", std::move(forbidden));
  gauge.set("from", x(measurement.low))
      .set("extent", std::max(x(measurement.high) - x(measurement.low), 2.0));
  return gauge;
}

View timeline_of(const CaseResult& result, bool lists_frames) {
  const Attempt& attempt = *result.worst_attempt();
  View view;
  view.set("device", result.device).set("id", result.id).set("verdict", name_of(result.verdict));
  std::vector<View> gauges;
  gauges.reserve(attempt.measurements.size());
  for (const Measurement& measurement : attempt.measurements)
    gauges.push_back(gauge_of(measurement, scale_for(measurement, attempt.measurements)));
  view.flag("has_gauges", !gauges.empty());
  view.set("gauges", std::move(gauges));

  const std::vector<TrafficEvent> traffic = attempt.traffic.events();
  const std::vector<Transaction> transactions = transactions_in(traffic);
  std::vector<std::chrono::nanoseconds> moments = moments_of(transactions);
  if (moments.empty()) return view;
  const TimeAxis axis{std::move(moments), lanes_left, lanes_right};
  draw_lanes(view, transactions, axis);
  view.set("exchanges", counted(transactions.size(), "exchange", "exchanges"))
      .flag("has_frames", lists_frames);
  if (lists_frames) view.set("frames", frame_rows(transactions, axis));
  return view;
}

}  // namespace

bool has_timeline(const CaseResult& result) {
  const Attempt* attempt = result.worst_attempt();
  if (attempt == nullptr || result.verdict == Verdict::skip) return false;
  const std::string_view from_topic = std::string_view{result.id}.substr(result.id.find('/') + 1);
  return !attempt->measurements.empty() ||
         (!attempt->traffic.empty() &&
          (from_topic.starts_with("timing/") || from_topic.starts_with("sessions/")));
}

void add_timelines(View& page, const RunResult& run) {
  std::vector<View> timelines;
  for (const CaseResult& result : run.cases) {
    if (!has_timeline(result)) continue;
    timelines.push_back(timeline_of(result, timelines.size() < most_in_full));
    timelines.back().set("number", number_of(run, result));
  }
  page.flag("has_timelines", !timelines.empty());
  page.set("timelines", std::move(timelines));
}

}  // namespace mbconform::html
