#include "harness/cli/proof.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <atomic>
#include <thread>

#include "fixtures/devices/families.hpp"
#include "harness/cli/planning.hpp"
#include "harness/input/text.hpp"
#include "harness/link/stop_signal.hpp"
#include "harness/runner/run.hpp"

namespace mbconform::cli {
namespace {

/// What one batch proves, the next need not try. The size is fixed so that every machine runs the same pairs.
constexpr std::size_t batch_size = 12;

bool is_finding(const CaseResult& result) {
  return result.verdict == Verdict::fail || result.verdict == Verdict::warn;
}

bool is_chosen(const std::vector<std::string>& globs, std::string_view name) {
  return globs.empty() ||
         std::ranges::any_of(globs, [&](const std::string& glob) { return matches_glob(glob, name); });
}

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

/// Calls `job` with each index, on all cores.
void for_each_at_once(std::size_t count, const std::function<void(std::size_t)>& job) {
  std::atomic<std::size_t> next = 0;
  {
    std::vector<std::jthread> workers(std::max(std::thread::hardware_concurrency(), 1U));
    for (std::jthread& worker : workers) {
      worker = std::jthread{[&] {
        for (std::size_t index = next++; index < count && stop_request() == StopRequest::none; index = next++)
          job(index);
      }};
    }
  }
  if (stop_request() != StopRequest::none) throw Interrupted{};
}

struct Catch {
  std::string case_id;
  /// A fault that spoils every reply fails every case, and proves nothing about a case's own check.
  bool by_own_requirement = false;
};

}  // namespace

Proof::Proof(Profile profile, const std::vector<std::string>& case_globs,
             const std::vector<std::string>& fault_globs)
    : profile_(std::move(profile)), cases_(cases_of(profile_)), checks_cases_(fault_globs.empty()) {
  const sim::Family* family = sim::family_of(profile_);
  std::erase_if(cases_, [&](const Case& test) { return !is_chosen(case_globs, test.id); });
  all_faults_ = faults_ = sim::fault_catalogue(profile_, family);
  std::erase_if(faults_, [&](const sim::FaultInfo& fault) {
    if (!fault_globs.empty() || case_globs.empty()) return !is_chosen(fault_globs, fault.name);
    return std::ranges::none_of(cases_, [&](const Case& test) { return is_aimed_at(fault, test); });
  });
  if (family != nullptr && checks_cases_) readings_ = family->readings(profile_);
}

void Proof::prove_cases(Catches& leads) {
  const auto is_open = [&](const Case& test) { return unproven_.contains(test.id); };
  try_pairs(
      all_faults_,
      [&](const auto& fault, const Case& test) { return is_aimed_at(fault, test) && is_open(test); }, leads);
  // A case may owe its proof to another topic's fault, or to the state that the cases before it leave.
  try_pairs(
      all_faults_,
      [&](const auto& fault, const Case& test) { return !is_aimed_at(fault, test) && is_open(test); }, leads);
  Faults hopeful = all_faults_;
  std::erase_if(hopeful, [&](const sim::FaultInfo& fault) {
    return std::ranges::none_of(cases_,
                                [&](const Case& test) { return is_open(test) && is_aimed_at(fault, test); });
  });
  try_pairs(
      hopeful,
      [&](const auto& fault, const Case& test) { return !unproven_.empty() && is_aimed_at(fault, test); },
      leads);
}

void Proof::prove_faults(const Faults& faults, Catches& leads) {
  try_pairs(uncaught(faults), is_aimed_at, leads);
  try_pairs(uncaught(faults), std::not_fn(is_aimed_at), leads);
}

bool Proof::run(Catches& leads) {
  check_faultless();
  const std::size_t passing = unproven_.size();
  const std::size_t readings_passed = check_readings();

  const Choice is_lead = [&](const auto& fault, const Case& test) { return lists(leads, fault.name, test); };
  try_pairs(faults_, is_lead, leads);
  if (checks_cases_) prove_cases(leads);
  prove_faults(faults_, leads);

  const Faults confined = confined_faults();
  const Choice caught_it_unconfined = [&](const auto& fault, const Case& test) {
    return lists(catches_, fault.name.substr(0, fault.name.find('@')), test);
  };
  try_pairs(confined, is_lead, leads);
  try_pairs(uncaught(confined), caught_it_unconfined, leads);
  prove_faults(confined, leads);

  const auto count_caught = [&](const Faults& faults) {
    const Faults missed = uncaught(faults);
    for (const sim::FaultInfo& fault : missed) findings_.insert("no case catches the fault " + fault.name);
    return faults.size() - missed.size();
  };
  std::string summary = fmt::format(
      "{} cases pass on the faultless simulator and {} of them fail under a fault; {} of {} faults are "
      "caught, and {} of {} when confined to one function",
      passing, passing - unproven_.size(), count_caught(faults_), faults_.size(), count_caught(confined),
      confined.size());
  if (!readings_.empty())
    summary += fmt::format("; {} of {} other readings pass", readings_passed, readings_.size());
  for (const std::string& id : unproven_) {
    if (checks_cases_) findings_.insert(fmt::format("{} fails its own requirement under no fault", id));
  }
  for (const std::string& finding : findings_) fmt::print("{}: {}\n", profile_.id, finding);
  fmt::print("{}: {}\n", profile_.id, summary);
  return findings_.empty();
}

RunResult Proof::run_under(const std::string& fault, const std::vector<std::string>& readings,
                           std::vector<Case> cases, const AdapterModel& adapter) const {
  if (cases.empty()) return {};
  const BusSpec bus{.target = SimulatedTarget{profile_.line, adapter, true},
                    .devices = {{.profile = profile_, .fault = fault, .readings = readings}}};
  std::vector<BusPlan> plan;
  plan.push_back(plan_bus(bus, {.cases = [&](const Profile&) { return std::move(cases); }}));
  Observer silent;
  return run_plan(plan, {}, silent);
}

void Proof::check_faultless() {
  for (const CaseResult& result : run_under("", {}, cases_).cases) {
    if (result.verdict == Verdict::pass) unproven_.insert(result.id);
    if (result.verdict <= Verdict::skip) continue;
    // It would seem to catch every fault.
    std::erase_if(cases_, [&](const Case& test) { return test.id == result.id; });
    findings_.insert(fmt::format("{} is {} on the faultless simulator: {}", result.id,
                                 name_of(result.verdict), result.message));
  }
}

std::vector<CaseResult> Proof::results_under_reading(const std::string& reading) const {
  // Bytes that come in batches cost half the time. What that leaves undecided is run again without.
  std::vector<CaseResult> results = run_under("", {reading}, cases_, {.batch = 32}).cases;
  std::vector<Case> undecided;
  for (std::size_t index = 0; index < results.size(); ++index) {
    if (results[index].verdict == Verdict::inconclusive) undecided.push_back(cases_[index]);
  }
  std::ranges::move(run_under("", {reading}, std::move(undecided)).cases, std::back_inserter(results));
  return results;
}

std::size_t Proof::check_readings() {
  std::vector<std::vector<std::string>> findings(readings_.size());
  for_each_at_once(readings_.size(), [&](std::size_t index) {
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

void Proof::try_pairs(const Faults& faults, const Choice& is_wanted, Catches& leads) {
  for (std::size_t first = 0; first < faults.size(); first += batch_size) {
    const auto batch = std::span{faults}.subspan(first, std::min(batch_size, faults.size() - first));
    std::vector<std::vector<Catch>> caught(batch.size());
    for_each_at_once(batch.size(), [&](std::size_t index) {
      std::vector<Case> chosen;
      std::ranges::copy_if(cases_, std::back_inserter(chosen),
                           [&](const Case& test) { return is_wanted(batch[index], test); });
      for (const CaseResult& result : run_under(batch[index].name, {}, std::move(chosen)).cases) {
        if (is_finding(result))
          caught[index].push_back({result.id, result.worst_attempt()->broken->id == result.requirement.id});
      }
    });
    for (std::size_t index = 0; index < batch.size(); ++index) {
      for (const auto& [id, by_own_requirement] : caught[index]) {
        std::set<std::string>& catchers = catches_[batch[index].name];
        const bool proves_case = by_own_requirement && unproven_.erase(id) > 0;
        if (proves_case || catchers.empty()) leads[batch[index].name].insert(id);
        catchers.insert(id);
      }
    }
  }
}

Proof::Faults Proof::uncaught(Faults faults) const {
  std::erase_if(faults, [&](const sim::FaultInfo& fault) { return catches_.contains(fault.name); });
  return faults;
}

Proof::Faults Proof::confined_faults() const {
  Faults confined;
  for (const sim::FaultInfo& fault : faults_) {
    if (!catches_.contains(fault.name)) continue;
    for (const Function function : fault.functions)
      confined.push_back({.name = fmt::format("{}@{}", fault.name, raw(function)), .topic = fault.topic});
  }
  return confined;
}

}  // namespace mbconform::cli
