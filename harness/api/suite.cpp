#include "harness/api/suite.hpp"

#include <algorithm>

namespace mbconform {
namespace {

std::string_view topic_of(std::string_view name) {
  return name.substr(0, name.find('/'));
}

}  // namespace

CaseOptions& CaseOptions::operations(unsigned count) {
  test_.operations = count;
  return *this;
}

CaseOptions& CaseOptions::operations_up_to(unsigned count) {
  test_.operations_up_to = count;
  return *this;
}

CaseOptions& CaseOptions::effects(Effect effects) {
  test_.effects |= effects;
  return *this;
}

CaseOptions& CaseOptions::needs(Needs needs) {
  test_.needs = needs;
  return *this;
}

CaseOptions& CaseOptions::action(std::string name) {
  test_.actions.push_back(std::move(name));
  return *this;
}

CaseOptions& CaseOptions::last() {
  test_.last = true;
  return *this;
}

CaseOptions& CaseOptions::only_if(bool applies, const std::string& reason_if_not, SkipCause cause) {
  if (applies || !test_.inapplicable.empty()) return *this;
  test_.inapplicable = reason_if_not;
  test_.inapplicable_as = cause;
  return *this;
}

CaseOptions Suite::add(const std::string& name, Requirement requirement, std::function<void(Device&)> body) {
  const std::string_view topic = topic_of(name);
  const bool watches_line =
      topic == "timing" || topic == "diagnostics" || topic == "framing" || topic == "tcp";
  cases_.push_back({.id = name_ + "/" + name,
                    .requirement = std::move(requirement),
                    .body = std::move(body),
                    .alone = watches_line});
  return CaseOptions{cases_.back()};
}

std::vector<Case> Suite::take(const std::vector<std::string_view>& topics) {
  std::ranges::stable_sort(cases_, {}, [&](const Case& test) {
    return std::ranges::find(topics, topic_of(std::string_view{test.id}.substr(name_.size() + 1)));
  });
  return std::move(cases_);
}

}  // namespace mbconform
