#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "harness/input/text.hpp"
#include "harness/modbus/describe.hpp"
#include "reports/devices.hpp"
#include "reports/html/sections.hpp"
#include "reports/reply_times.hpp"
#include "reports/wording.hpp"

namespace mbconform::html {
namespace {

using std::chrono::nanoseconds;

// In the units of the template's viewBox.
constexpr double plot_left = 22;
constexpr double plot_width = 276;
constexpr double plot_floor = 84;
constexpr double plot_height = 66;
constexpr std::size_t bins_per_decade = 8;
/// A function with fewer replies shares a chart with the others of its kind.
constexpr std::size_t fewest_for_own_chart = 30;

/// Whole decades, since a reply may take a thousandth of its limit.
class LogAxis {
 public:
  LogAxis(nanoseconds shortest, nanoseconds longest)
      : first_(std::floor(exponent_of(shortest))),
        decades_(std::max(std::floor(exponent_of(longest)) + 1 - first_, 2.0)),
        is_clipped_(shortest < std::chrono::microseconds{100}) {}

  double x(nanoseconds time) const { return plot_left + share(time) * plot_width; }
  std::size_t bins() const { return static_cast<std::size_t>(decades_) * bins_per_decade; }

  std::vector<std::size_t> count(const std::vector<nanoseconds>& times) const {
    std::vector<std::size_t> counts(bins());
    for (const nanoseconds time : times)
      ++counts[std::min(static_cast<std::size_t>(share(time) * static_cast<double>(bins())), bins() - 1)];
    return counts;
  }

  std::vector<View> ticks() const {
    std::vector<View> views;
    for (int decade = 0; decade <= static_cast<int>(decades_); ++decade) {
      const nanoseconds time{std::llround(std::pow(10, first_ + decade))};
      views.emplace_back()
          .set("x", x(time))
          .set("label", (decade == 0 && is_clipped_ ? "≤ " : "") + format_duration(time));
    }
    return views;
  }

 private:
  /// From 100 us to 100 s; whatever lies outside stands at the edge.
  static double exponent_of(nanoseconds time) {
    return std::log10(std::clamp(static_cast<double>(time.count()), 1e5, 0.99e11));
  }
  double share(nanoseconds time) const {
    return std::clamp((exponent_of(time) - first_) / decades_, 0.0, 1.0);
  }

  double first_;
  double decades_;
  bool is_clipped_;
};

/// An SVG path. A single reply still gets a bar that can be seen.
std::string bars_of(const std::vector<std::size_t>& counts, std::size_t tallest) {
  const double width = plot_width / static_cast<double>(counts.size());
  std::string path;
  for (std::size_t bin = 0; bin < counts.size(); ++bin) {
    if (counts[bin] == 0) continue;
    const double height =
        std::max(plot_height * static_cast<double>(counts[bin]) / static_cast<double>(tallest), 2.5);
    path += fmt::format("M{0:.1f} {1}v-{2:.1f}h{3:.1f}v{2:.1f}",
                        plot_left + width * static_cast<double>(bin) + 0.5, plot_floor, height, width - 1);
  }
  return path;
}

View chart_of(const std::string& title, const std::vector<ReplyTime>& times, const LogAxis& axis,
              std::optional<nanoseconds> limit) {
  const TimeSample sample{times};
  const std::vector<std::size_t> earliest = axis.count(sample.lows());
  const std::vector<std::size_t> latest = axis.count(sample.highs());
  const std::size_t tallest = std::max(std::ranges::max(earliest), std::ranges::max(latest));
  const TimeRange median = sample.percentile(50);
  const TimeRange slowest = sample.percentile(100);
  View chart;
  chart.set("title", title)
      .set("replies", counted(sample.size(), "reply", "replies"))
      .set("tallest", tallest);
  chart.set("earliest", bars_of(earliest, tallest))
      .set("latest", bars_of(latest, tallest))
      .set("ticks", axis.ticks());
  chart.set("median", format_interval(median.low, median.high));
  chart.set("slowest", format_interval(slowest.low, slowest.high));
  chart.set("uncertainty", format_duration(sample.uncertainty()));
  chart.set("band_x", axis.x(median.low))
      .set("band_width", std::max(axis.x(median.high) - axis.x(median.low), 0.0));
  if (!limit) return chart;
  const auto overdue = std::ranges::count_if(times, [&](const ReplyTime& time) { return time.low > *limit; });
  chart.set("limit", format_duration(*limit)).set("limit_x", axis.x(*limit));
  chart.set("beyond_width", plot_left + plot_width - axis.x(*limit));
  chart.set("overdue", overdue == 0 ? "" : std::to_string(overdue));
  return chart;
}

std::vector<View> charts_of(const ReplyTimes& times, Framing framing, std::optional<nanoseconds> limit) {
  std::vector<ReplyTime> all;
  std::vector<ReplyTime> rare;
  for (const auto& [kind, some] : times) {
    if (kind.framing != framing) continue;
    all.insert(all.end(), some.begin(), some.end());
    if (some.size() < fewest_for_own_chart) rare.insert(rare.end(), some.begin(), some.end());
  }
  if (all.empty()) return {};
  const nanoseconds shortest = std::ranges::min(all, {}, &ReplyTime::low).low;
  const nanoseconds longest = std::ranges::max(all, {}, &ReplyTime::high).high;
  const LogAxis axis{std::min(shortest, limit.value_or(shortest)),
                     std::max(longest, limit.value_or(longest))};
  std::vector<View> charts{chart_of("All replies", all, axis, limit)};
  for (const auto& [kind, some] : times) {
    if (kind.framing != framing || some.size() < fewest_for_own_chart) continue;
    charts.push_back(chart_of(fmt::format("{:02} {}", kind.function, describe_request(Bytes{kind.function})),
                              some, axis, limit));
  }
  if (!rare.empty() && rare.size() < all.size())
    charts.push_back(chart_of("Other functions", rare, axis, limit));
  return charts;
}

}  // namespace

void add_histograms(View& page, const RunResult& run) {
  std::vector<View> links;
  for (const std::string& name : device_names(run)) {
    ReplyTimes times;
    for (const CaseResult* result : cases_on(run, name)) add_reply_times(times, *result);
    const std::vector<const DeviceResult*> described = descriptions_of(run, name);
    std::set<Framing> framings;
    for (const auto& [kind, some] : times) framings.insert(kind.framing);
    for (const Framing framing : framings) {
      std::vector<View> charts =
          charts_of(times, framing, described.empty() ? std::nullopt : described[0]->response_limit);
      if (!charts.empty())
        links.emplace_back()
            .set("device", name)
            .set("link", title_of(framing))
            .set("charts", std::move(charts));
    }
  }
  page.set("links", std::move(links));
}

}  // namespace mbconform::html
