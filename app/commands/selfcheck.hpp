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
};

struct SelfcheckReport {
  struct Share {
    std::size_t good = 0;
    std::size_t all = 0;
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

class SelfcheckObserver : public CommandObserver {
 public:
  virtual void on_profile_checked(const SelfcheckReport& /*report*/) {}
};

ExitStatus selfcheck(const SelfcheckRequest& request, SelfcheckObserver& observer, const StopToken& stop);

}  // namespace mbconform::app
