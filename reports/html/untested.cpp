#include <algorithm>

#include "reports/devices.hpp"
#include "reports/html/sections.hpp"

namespace mbconform::html {
namespace {

struct SkipReason {
  std::string_view text;
  bool inapplicable = false;
  std::size_t musts = 0;
  std::size_t shoulds = 0;
};

/// Those that lower the grade come first.
std::vector<View> skip_reasons(const std::vector<const CaseResult*>& cases) {
  std::vector<SkipReason> reasons;
  std::map<std::pair<std::string_view, bool>, std::size_t> places;
  for (const CaseResult* result : cases) {
    if (result->verdict != Verdict::skip) continue;
    const bool inapplicable = result->is_skipped_as(SkipCause::not_applicable);
    const auto [place, is_new] = places.try_emplace({result->message, inapplicable}, reasons.size());
    if (is_new) reasons.push_back({result->message, inapplicable});
    SkipReason& reason = reasons[place->second];
    ++(result->requirement.level == Level::must ? reason.musts : reason.shoulds);
  }
  std::stable_sort(reasons.begin(), reasons.end(), [](const SkipReason& left, const SkipReason& right) {
    return std::pair{left.inapplicable, right.musts} < std::pair{right.inapplicable, left.musts};
  });
  std::vector<View> views;
  for (const SkipReason& reason : reasons) {
    View& view = views.emplace_back();
    view.set("reason", reason.text).set("musts", reason.musts).set("shoulds", reason.shoulds);
    view.flag("inapplicable", reason.inapplicable);
  }
  return views;
}

}  // namespace

void add_untested(View& page, const RunResult& run) {
  std::vector<View> devices;
  for (const std::string& name : device_names(run)) {
    std::vector<View> rules;
    for (const DeviceResult* device : descriptions_of(run, name)) {
      if (!rules.empty()) break;
      for (const auto& [rule, reason] : device->untestable) {
        View& view = rules.emplace_back();
        view.set("source", rule.source)
            .set("level", name_of(rule.level))
            .set("text", rule.text)
            .set("reason", reason);
      }
    }
    std::vector<View> reasons = skip_reasons(cases_on(run, name));
    View& view = devices.emplace_back();
    view.set("device", name).flag("has_reasons", !reasons.empty()).flag("has_rules", !rules.empty());
    view.set("skip_reasons", std::move(reasons)).set("rules", std::move(rules));
  }
  page.set("untested", std::move(devices));
}

}  // namespace mbconform::html
