#include "app/selfcheck/selfcheck.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "app/planning.hpp"
#include "harness/sim/family.hpp"

namespace mbconform::app {
namespace {

/// What one batch proves, the next need not try. The size is fixed so that every machine runs the same pairs.
constexpr std::size_t batch_size = 12;

/// Whether the case is among those that are meant to catch the fault.
bool is_aimed_at(const sim::FaultInfo& fault, const Case& test) {
  const bool is_common = test.id.starts_with("common/");
  if (fault.topic.empty()) return is_common;
  return !is_common && test.id.find('/' + fault.topic + '/') != std::string::npos;
}

bool lists(const Catches& catches, const std::string& fault, const Case& test) {
  const auto found = catches.find(fault);
  return found != catches.end() && found->second.contains(test.id);
}

struct Catch {
  std::string case_id;
  /// A fault that spoils every reply fails every case, and proves nothing about a case's own check.
  bool by_own_requirement = false;
};

}  // namespace

Selfcheck::Selfcheck(const SelfcheckRequest& request, Profile profile, StopToken stop)
    : catalogue_(request.catalogue),
      stop_(std::move(stop)),
      profile_(std::move(profile)),
      cases_(cases_of(catalogue_, profile_)),
      checks_cases_(request.faults.empty()) {
  const sim::Family* family = catalogue_.simulator_of(profile_);
  std::erase_if(cases_, [&](const Case& test) { return !is_chosen(request.filters, test.id); });
  all_faults_ = faults_ = sim::fault_catalogue(profile_, family);
  std::erase_if(faults_, [&](const sim::FaultInfo& fault) {
    if (!request.faults.empty() || request.filters.empty()) return !is_chosen(request.faults, fault.name);
    return std::ranges::none_of(cases_, [&](const Case& test) { return is_aimed_at(fault, test); });
  });
  if (family != nullptr && checks_cases_) readings_ = family->readings(profile_);
}

void Selfcheck::check_cases(Catches& hints) {
  const auto is_open = [&](const Case& test) { return never_failed_.contains(test.id); };
  try_pairs(
      all_faults_,
      [&](const auto& fault, const Case& test) { return is_aimed_at(fault, test) && is_open(test); }, hints);
  // A case may fail only under another topic's fault, or in the state that the cases before it leave.
  try_pairs(
      all_faults_,
      [&](const auto& fault, const Case& test) { return !is_aimed_at(fault, test) && is_open(test); }, hints);
  Faults hopeful = all_faults_;
  std::erase_if(hopeful, [&](const sim::FaultInfo& fault) {
    return std::ranges::none_of(cases_,
                                [&](const Case& test) { return is_open(test) && is_aimed_at(fault, test); });
  });
  try_pairs(
      hopeful,
      [&](const auto& fault, const Case& test) { return !never_failed_.empty() && is_aimed_at(fault, test); },
      hints);
}

void Selfcheck::check_faults(const Faults& faults, Catches& hints) {
  try_pairs(uncaught(faults), is_aimed_at, hints);
  try_pairs(uncaught(faults), std::not_fn(is_aimed_at), hints);
}

SelfcheckReport Selfcheck::run(Catches& hints) {
  check_faultless();
  const std::size_t passing = never_failed_.size();
  const std::size_t readings_passed = check_readings();

  const Choice is_hinted = [&](const auto& fault, const Case& test) {
    return lists(hints, fault.name, test);
  };
  try_pairs(faults_, is_hinted, hints);
  if (checks_cases_) check_cases(hints);
  check_faults(faults_, hints);

  const Faults confined = confined_faults();
  const Choice caught_it_unconfined = [&](const auto& fault, const Case& test) {
    return lists(catches_, fault.name.substr(0, fault.name.find('@')), test);
  };
  try_pairs(confined, is_hinted, hints);
  try_pairs(uncaught(confined), caught_it_unconfined, hints);
  check_faults(confined, hints);

  const auto count_caught = [&](const Faults& faults) {
    const Faults missed = uncaught(faults);
    for (const sim::FaultInfo& fault : missed) findings_.insert("no case catches the fault " + fault.name);
    return SelfcheckReport::Share{faults.size() - missed.size(), faults.size()};
  };
  SelfcheckReport report{profile_.id,
                         {passing - never_failed_.size(), passing},
                         count_caught(faults_),
                         count_caught(confined),
                         {readings_passed, readings_.size()}};
  for (const std::string& id : never_failed_) {
    if (checks_cases_)
      findings_.insert(fmt::format("{} does not fail its own requirement under any fault", id));
  }
  report.findings = findings_;
  return report;
}

RunResult Selfcheck::run_under(const SimulatedBench& bench, std::vector<Case> cases) const {
  return run_simulated(catalogue_, profile_, std::move(cases), bench, stop_);
}

void Selfcheck::check_faultless() {
  for (const CaseResult& result : run_under({}, cases_).cases) {
    if (result.verdict == Verdict::pass) never_failed_.insert(result.id);
    if (result.verdict <= Verdict::skip) continue;
    // It would seem to catch every fault.
    std::erase_if(cases_, [&](const Case& test) { return test.id == result.id; });
    findings_.insert(fmt::format("{} is {} on the faultless simulator: {}", result.id,
                                 name_of(result.verdict), result.message));
  }
}

std::vector<CaseResult> Selfcheck::results_under_reading(const std::string& reading) const {
  // Bytes that come in batches cost half the time. What that leaves undecided is run again without.
  std::vector<CaseResult> results =
      run_under({.readings = {reading}, .adapter = {.batch = 32}}, cases_).cases;
  std::vector<Case> undecided;
  for (std::size_t index = 0; index < results.size(); ++index) {
    if (results[index].verdict == Verdict::inconclusive) undecided.push_back(cases_[index]);
  }
  std::ranges::move(run_under({.readings = {reading}}, std::move(undecided)).cases,
                    std::back_inserter(results));
  return results;
}

std::size_t Selfcheck::check_readings() {
  std::vector<std::vector<std::string>> findings(readings_.size());
  for_each_at_once(readings_.size(), stop_, [&](std::size_t index) {
    const std::string& reading = readings_[index].name;
    for (const CaseResult& result : results_under_reading(reading)) {
      // A reading may leave a case undecided, but not fail it.
      if (!is_finding(result) && result.verdict != Verdict::error) continue;
      findings[index].push_back(fmt::format("{} is {} under the reading {}: {}", result.id,
                                            name_of(result.verdict), reading, result.message));
    }
  });
  for (const std::vector<std::string>& of_one : findings) findings_.insert(of_one.begin(), of_one.end());
  return static_cast<std::size_t>(std::ranges::count(findings, std::vector<std::string>{}));
}

void Selfcheck::try_pairs(const Faults& faults, const Choice& is_wanted, Catches& hints) {
  for (std::size_t first = 0; first < faults.size(); first += batch_size) {
    const auto batch = std::span{faults}.subspan(first, std::min(batch_size, faults.size() - first));
    std::vector<std::vector<Catch>> caught(batch.size());
    for_each_at_once(batch.size(), stop_, [&](std::size_t index) {
      std::vector<Case> chosen;
      std::ranges::copy_if(cases_, std::back_inserter(chosen),
                           [&](const Case& test) { return is_wanted(batch[index], test); });
      for (const CaseResult& result : run_under({.fault = batch[index].name}, std::move(chosen)).cases) {
        if (is_finding(result))
          caught[index].push_back({result.id, result.worst_attempt()->broken->id == result.requirement.id});
      }
    });
    for (std::size_t index = 0; index < batch.size(); ++index) {
      for (const auto& [id, by_own_requirement] : caught[index]) {
        std::set<std::string>& catchers = catches_[batch[index].name];
        const bool proves_case = by_own_requirement && never_failed_.erase(id) > 0;
        if (proves_case || catchers.empty()) hints[batch[index].name].insert(id);
        catchers.insert(id);
      }
    }
  }
}

Selfcheck::Faults Selfcheck::uncaught(Faults faults) const {
  std::erase_if(faults, [&](const sim::FaultInfo& fault) { return catches_.contains(fault.name); });
  return faults;
}

Selfcheck::Faults Selfcheck::confined_faults() const {
  Faults confined;
  for (const sim::FaultInfo& fault : faults_) {
    if (!catches_.contains(fault.name)) continue;
    for (const Function function : fault.functions)
      confined.push_back({.name = fmt::format("{}@{}", fault.name, raw(function)), .topic = fault.topic});
  }
  return confined;
}

}  // namespace mbconform::app
