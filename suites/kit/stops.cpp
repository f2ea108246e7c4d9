#include "suites/kit/stops.hpp"

namespace mbconform::kit {

void require_factory_settings(const Device& device) {
  if (!device.rig().is_factory_fresh())
    skip(
        "the rig does not say that the device is factory-fresh, so its settings may differ from the "
        "defaults");
}

void reject_unknown_undo_step() {
  rig_error("this version of mbconform does not know the step; use the version that wrote the journal");
}

}  // namespace mbconform::kit
