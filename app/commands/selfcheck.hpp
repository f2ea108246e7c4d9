#pragma once

#include "app/catalogue.hpp"
#include "app/command.hpp"

// `mbconform selfcheck`: shows that a case catches each fault, and that each case fails under a fault.

namespace mbconform::app {

struct SelfcheckRequest {
  Catalogue catalogue = built_in_catalogue();
  /// Empty for all the built-in ones.
  std::string profile;
  std::string variant;
  /// Globs for the cases, and for the faults, to check; none for all.
  std::vector<std::string> filters;
  std::vector<std::string> faults;
  /// With any, it checks the verdicts under all of them together, in place of the usual check.
  std::vector<std::string> conditions;
  /// Checks a correct device under each condition in turn.
  bool each_condition = false;
  /// The number of seeds for each profile, under conditions.
  unsigned runs = 2;
};

struct SelfcheckReport {
  struct Share {
    std::size_t good = 0;
    std::size_t all = 0;

    void count(bool is_good) { *this = {good + (is_good ? 1 : 0), all + 1}; }
    Share& operator+=(const Share& more) { return *this = {good + more.good, all + more.all}; }
  };

  std::string profile;
  /// Of those that pass on the faultless simulator, how many fail under a fault.
  Share cases;
  Share faults;
  /// Faults that are confined to one function.
  Share confined_faults;
  Share readings;
  /// Empty if all is well.
  std::set<std::string> findings;
};

struct ConditionReport {
  std::string profile;
  std::vector<std::string> conditions;
  /// Of the runs of a correct device, those without a failure or an error.
  SelfcheckReport::Share correct_runs;
  SelfcheckReport::Share faults;
  std::vector<std::string> findings;
};

class SelfcheckObserver : public CommandObserver {
 public:
  virtual void on_profile_checked(const SelfcheckReport& /*report*/) {}
  virtual void on_conditions_checked(const ConditionReport& /*report*/) {}
};

ExitStatus selfcheck(const SelfcheckRequest& request, SelfcheckObserver& observer, const StopToken& stop);

}  // namespace mbconform::app
