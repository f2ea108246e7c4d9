#include <fmt/core.h>

#include <algorithm>
#include <atomic>
#include <mutex>
#include <thread>

#include "fixtures/devices/families.hpp"
#include "harness/cli/planning.hpp"
#include "harness/cli/targets.hpp"
#include "harness/input/text.hpp"
#include "harness/link/stop_signal.hpp"
#include "harness/profile/load.hpp"
#include "harness/runner/run.hpp"

namespace mbconform::cli {
namespace {

struct SelfcheckOptions {
  std::string profile;
  std::string variant;
  /// Globs for the cases, and for the faults, to check; none for all.
  std::vector<std::string> filters;
  std::vector<std::string> faults;
};

bool is_finding(const CaseResult& result) {
  return result.verdict == Verdict::fail || result.verdict == Verdict::warn;
}

bool is_chosen(const std::vector<std::string>& globs, std::string_view name) {
  return globs.empty() ||
         std::ranges::any_of(globs, [&](const std::string& glob) { return matches_glob(glob, name); });
}

bool is_common(const Case& test) {
  return test.id.starts_with("common/");
}

/// Whether the case is among those that are meant to catch the fault.
bool is_aimed_at(const Case& test, const sim::FaultInfo& fault) {
  if (fault.topic.empty()) return is_common(test);
  return !is_common(test) && test.id.find('/' + fault.topic + '/') != std::string::npos;
}

/// Calls `job` for each item, on all cores.
template <class Item, class Job>
void for_each_at_once(const std::vector<Item>& items, Job job) {
  std::atomic<std::size_t> next = 0;
  {
    std::vector<std::jthread> workers(std::max(std::thread::hardware_concurrency(), 1U));
    for (std::jthread& worker : workers) {
      worker = std::jthread{[&] {
        for (std::size_t index = next++; index < items.size() && stop_request() == StopRequest::none;
             index = next++)
          job(items[index]);
      }};
    }
  }
  if (stop_request() != StopRequest::none) throw Interrupted{};
}

/// Proves that every fault is caught by a case, that every case catches a fault, and that no reading of the
/// manual fails a case. It runs no more pairs of a case and a fault than the proof needs.
class Selfcheck {
 public:
  Selfcheck(Profile profile, const SelfcheckOptions& options)
      : profile_(std::move(profile)), cases_(cases_of(profile_)), checks_cases_(options.faults.empty()) {
    const sim::Family* family = sim::family_of(profile_);
    std::erase_if(cases_, [&](const Case& test) { return !is_chosen(options.filters, test.id); });
    all_faults_ = faults_ = sim::fault_catalogue(profile_, family);
    std::erase_if(faults_, [&](const sim::FaultInfo& fault) {
      if (!options.faults.empty() || options.filters.empty()) return !is_chosen(options.faults, fault.name);
      return std::ranges::none_of(cases_, [&](const Case& test) { return is_aimed_at(test, fault); });
    });
    if (family != nullptr && checks_cases_) readings_ = family->readings(profile_);
  }

  bool has_work() const { return !cases_.empty() && (checks_cases_ || !faults_.empty()); }

  /// Prints what is wrong and a summary; returns whether all is well.
  bool run() {
    for (const CaseResult& result : run_under("", {}, cases_).cases) {
      if (result.verdict == Verdict::pass) unproven_.insert(result.id);
      if (result.verdict <= Verdict::skip) continue;
      unsound_.insert(result.id);
      findings_.insert(fmt::format("{} is {} on the faultless simulator: {}", result.id,
                                   name_of(result.verdict), result.message));
    }
    const std::size_t passing = unproven_.size();
    for_each_at_once(readings_, [this](const sim::ReadingInfo& reading) { check_reading(reading.name); });
    for_each_at_once(faults_, [this](const sim::FaultInfo& fault) { check_fault(fault); });
    if (checks_cases_) {
      for_each_at_once(all_faults_, [this](const sim::FaultInfo& fault) { try_on_the_unproven(fault); });
      for (const std::string& id : unproven_)
        findings_.insert(fmt::format("{} fails its own requirement under no fault", id));
    }
    for (const std::string& finding : findings_) fmt::print("{}: {}\n", profile_.id, finding);
    fmt::print(
        "{}: {} cases pass on the faultless simulator and {} of them fail under a fault; {} of {} faults are "
        "caught, and {} of {} when confined to one function{}\n",
        profile_.id, passing, passing - unproven_.size(), caught_.load(), faults_.size(),
        confined_caught_.load(), confined_.load(),
        readings_.empty()
            ? ""
            : fmt::format("; {} of {} other readings pass", readings_passed_.load(), readings_.size()));
    return findings_.empty();
  }

 private:
  RunResult run_under(const std::string& fault, const std::vector<std::string>& readings,
                      const std::vector<Case>& cases) const {
    if (cases.empty()) return {};
    const BusSpec bus{.target = SimulatedTarget{profile_.line, {}, true},
                      .devices = {{.profile = profile_, .fault = fault, .readings = readings}}};
    std::vector<BusPlan> plan;
    plan.push_back(plan_bus(bus, {.cases = [&](const Profile&) { return cases; }}));
    Observer silent;
    return run_plan(plan, {}, silent);
  }

  /// Leaves out the cases that are wrong without a fault, as they would seem to catch every one.
  template <class Predicate>
  std::vector<Case> cases_where(Predicate is_wanted) {
    const std::lock_guard lock{mutex_};
    std::vector<Case> chosen;
    std::ranges::copy_if(cases_, std::back_inserter(chosen),
                         [&](const Case& test) { return !unsound_.contains(test.id) && is_wanted(test); });
    return chosen;
  }

  void report(std::string finding) {
    const std::lock_guard lock{mutex_};
    findings_.insert(std::move(finding));
  }

  /// A reading may leave a case undecided, but not fail it.
  void check_reading(const std::string& reading) {
    bool passes = true;
    for (const CaseResult& result :
         run_under("", {reading}, cases_where([](const Case&) { return true; })).cases) {
      if (!is_finding(result) && result.verdict != Verdict::error) continue;
      passes = false;
      report(fmt::format("{} is {} under the reading {}: {}", result.id, name_of(result.verdict), reading,
                         result.message));
    }
    if (passes) ++readings_passed_;
  }

  /// Returns the cases that caught it.
  std::vector<Case> try_fault(const std::string& fault, const std::vector<Case>& cases) {
    const RunResult result = run_under(fault, {}, cases);
    const std::lock_guard lock{mutex_};
    std::vector<Case> catchers;
    for (std::size_t index = 0; index < cases.size(); ++index) {
      if (!is_finding(result.cases[index])) continue;
      catchers.push_back(cases[index]);
      // A fault that spoils every reply fails every case, and proves nothing about a case's own check.
      if (result.cases[index].worst_attempt()->broken->id == cases[index].requirement.id)
        unproven_.erase(cases[index].id);
    }
    return catchers;
  }

  void check_fault(const sim::FaultInfo& fault) {
    std::vector<Case> catchers =
        try_fault(fault.name, cases_where([&](const Case& test) { return is_aimed_at(test, fault); }));
    if (catchers.empty())
      catchers =
          try_fault(fault.name, cases_where([&](const Case& test) { return !is_aimed_at(test, fault); }));
    if (catchers.empty()) return report("no case catches the fault " + fault.name);
    ++caught_;
    for (const Function function : fault.functions) {
      const std::string confined = fmt::format("{}@{}", fault.name, raw(function));
      ++confined_;
      if (try_fault(confined, catchers).empty()) {
        report("no case catches the fault " + confined);
      } else {
        ++confined_caught_;
      }
    }
  }

  /// A case may owe its proof to another topic's fault.
  void try_on_the_unproven(const sim::FaultInfo& fault) {
    try_fault(fault.name, cases_where([&](const Case& test) {
                return unproven_.contains(test.id) && !is_aimed_at(test, fault);
              }));
  }

  Profile profile_;
  std::vector<Case> cases_;
  bool checks_cases_;
  std::vector<sim::FaultInfo> all_faults_;
  /// Those that must be caught.
  std::vector<sim::FaultInfo> faults_;
  std::vector<sim::ReadingInfo> readings_;
  std::atomic<std::size_t> caught_ = 0;
  std::atomic<std::size_t> confined_ = 0;
  std::atomic<std::size_t> confined_caught_ = 0;
  std::atomic<std::size_t> readings_passed_ = 0;
  std::mutex mutex_;
  std::set<std::string> unproven_;
  std::set<std::string> unsound_;
  std::set<std::string> findings_;
};

ExitStatus selfcheck(const SelfcheckOptions& options) {
  const std::vector<std::filesystem::path> files =
      options.profile.empty() ? built_in_profiles() : std::vector{locate_profile(options.profile)};
  if (files.empty()) throw InputError("no built-in profile was found; name one with --profile");
  bool sound = true;
  bool has_checked = false;
  for (const std::filesystem::path& file : files) {
    Selfcheck check{load_profile(file, options.variant), options};
    if (!check.has_work()) continue;
    has_checked = true;
    sound = check.run() && sound;
  }
  if (!has_checked) throw InputError("--filter and --fault leave nothing to check");
  return sound ? ExitStatus::passed : ExitStatus::failed;
}

}  // namespace

Subcommand selfcheck_command() {
  const auto given = std::make_shared<SelfcheckOptions>();
  return {"selfcheck", "Prove that each fault is caught by a case, and that each case catches a fault",
          profile_options(given->profile, given->variant) +
              std::vector<Option>{{"--filter", &given->filters, "GLOB",
                                   "Check only these cases, and the faults of their topics; may be repeated"},
                                  {"--fault", &given->faults, "GLOB",
                                   "Check only that these faults are caught; may be repeated"}},
          [given] { return selfcheck(*given); }};
}

}  // namespace mbconform::cli
