#pragma once

#include "app/evidence/bundle_inputs.hpp"
#include "reports/bundle.hpp"

// replay/plan.xml: what a run was told to do, as far as results.json does not say, and without its passwords.

namespace mbconform::app {

inline constexpr const char* plan_file = "replay/plan.xml";

/// The file of the recording of the plan's bus at `index`.
std::string recording_file(std::size_t index);

/// `buses` are all of the rig's, before any case is selected.
std::string write_plan(const std::vector<BusPlan>& buses, const RunSettings& settings,
                       const Selection& selection, const InputCopies& inputs);

struct RecordedPlan {
  /// They cannot be opened, and their rig actions do nothing. Each password has a stand-in.
  std::vector<BusPlan> buses;
  RunSettings settings;
  Selection selection;
};

/// Reads nothing but the bundle. Throws InputError.
RecordedPlan load_plan(const Catalogue& catalogue, const BundleReader& bundle, const RunResult& run);

}  // namespace mbconform::app
