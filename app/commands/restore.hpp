#pragma once

#include <filesystem>

#include "app/target_request.hpp"

// `mbconform restore`: puts back the values that a killed run left changed.

namespace mbconform::app {

struct RestoreRequest {
  TargetRequest target;
  /// Give the journal up, and leave the device as it is.
  bool drop = false;
  /// Write even if the device or the profile is not the journal's.
  bool force = false;
};

class RestoreObserver : public CommandObserver {
 public:
  virtual void on_no_journal(const std::string& /*device*/) {}
  /// Only if no journal was found on the ports of the request.
  virtual void on_journal_of_other_port(const std::string& /*journal*/) {}
  virtual void on_dropped(const std::string& /*device*/, const std::filesystem::path& /*kept_journal*/) {}
  /// Such as how an undo step leaves the device.
  virtual void on_note(const std::string& /*device*/, const std::string& /*text*/) {}
  virtual void on_restored(const std::string& /*device*/, const std::string& /*items*/) {}
  /// The others are still tried.
  virtual void on_failed(const std::string& /*device_or_bus*/, const std::string& /*cause*/) {}
};

ExitStatus restore(const RestoreRequest& request, RestoreObserver& observer, const StopToken& stop);

}  // namespace mbconform::app
