#pragma once

#include "app/catalogue.hpp"
#include "app/command.hpp"

// `mbconform check`: loads files as a run would, and opens no port.

namespace mbconform::app {

struct CheckRequest {
  Catalogue catalogue = built_in_catalogue();
  std::vector<std::string> files;
  /// For scenarios.
  std::string profile;
  std::string variant;
};

class CheckObserver : public CommandObserver {
 public:
  /// `content` is such as "rig with 2 devices".
  virtual void on_valid(const std::string& /*file*/, const std::string& /*content*/) {}
  virtual void on_invalid(const std::string& /*file*/, const InputError& /*error*/) {}
};

ExitStatus check(const CheckRequest& request, CheckObserver& observer, const StopToken& stop);

}  // namespace mbconform::app
