#include <fmt/core.h>

#include <algorithm>

#include "harness/input/text.hpp"
#include "reports/html/sections.hpp"
#include "reports/wording.hpp"

namespace mbconform::html {
namespace {

std::string format_bounds(Bounds time) {
  return format_interval(time.low, time.high);
}

View period_row(const SoakPeriod& period) {
  View row;
  row.set("start", format_duration(period.start)).set("attempts", period.attempts.describe());
  row.set("replies", std::to_string(period.replies));
  if (period.replies == 0) return row;
  row.set("median", format_bounds(period.median)).set("p99", format_bounds(period.p99));
  row.set("longest", format_bounds(period.longest));
  return row;
}

View drift_row(const Drift& drift) {
  View row;
  row.set("function", fmt::format("{:02}", drift.function)).flag("has_moved", drift.has_moved());
  row.set("first", format_bounds(drift.first)).set("last", format_bounds(drift.last));
  return row;
}

}  // namespace

void add_soaks(View& page, const RunResult& run) {
  std::vector<View> soaks;
  for (const DeviceResult& device : run.devices) {
    if (!device.soak) continue;
    std::vector<View> periods;
    std::vector<View> drifts;
    std::ranges::transform(device.soak->periods, std::back_inserter(periods), period_row);
    std::ranges::transform(device.soak->drifts, std::back_inserter(drifts), drift_row);
    View& view = soaks.emplace_back();
    view.set("device", device.name)
        .set("summary", device.soak->describe())
        .flag("has_drifts", !drifts.empty());
    view.set("periods", std::move(periods)).set("drifts", std::move(drifts));
  }
  page.flag("has_soaks", !soaks.empty());
  page.set("soaks", std::move(soaks));
}

}  // namespace mbconform::html
