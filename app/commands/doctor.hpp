#pragma once

#include "app/target_request.hpp"

// `mbconform doctor`: checks the ports and the devices of a rig, and makes the preflight of a run.

namespace mbconform::app {

struct DoctorRequest {
  TargetRequest target;
  /// Try other baud rates and formats if a device does not answer.
  bool scan = false;
  /// As for a run.
  std::optional<Effect> allowed;
};

class DoctorObserver : public CommandObserver {
 public:
  virtual void on_bus(const std::string& /*name*/, const std::string& /*target*/) {}
  virtual void on_diagnosis(const Diagnosis& /*diagnosis*/) {}
};

ExitStatus doctor(const DoctorRequest& request, DoctorObserver& observer, const StopToken& stop);

}  // namespace mbconform::app
