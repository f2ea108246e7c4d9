#pragma once

#include "app/evidence/bundle_request.hpp"
#include "app/evidence/plan_file.hpp"
#include "harness/recording/recording.hpp"
#include "reports/trace.hpp"

// Records a run, and makes its bundle.

namespace mbconform::app {

/// Throws InputError.
std::optional<SigningKey> signing_key(const BundleRequest& request);

class RunBundle {
 public:
  /// Attaches a recording to each bus, unless the run is a soak. No case has been deselected yet. If the disk
  /// fails during the run, `stop` is asked for an orderly stop.
  RunBundle(InputCopies inputs, std::vector<BusPlan>& buses, const RunSettings& settings,
            const Selection& selection, StopSource stop);

  /// Before the first frame of a run with this many attempts. Throws as BundleWriter does.
  void claim_folder(const BundleRequest& request, std::size_t attempts, bool names_devices);
  /// For the traffic that the reports will read. Null in a soak, which keeps little of it.
  const std::shared_ptr<TrafficFile>& traffic_file() const { return traffic_file_; }
  void add_to_soak_trace(const DeviceResult& device, const std::string& case_id,
                         std::span<const TrafficEvent> traffic);
  void write(const RunResult& run);

 private:
  /// A file of the bundle that goes to the disk during the run.
  Sink stream(const std::string& name);

  InputCopies inputs_;
  StopSource stop_;
  bool is_soak_;
  std::vector<std::shared_ptr<RecordingWriter>> recordings_;
  std::optional<SigningKey> key_;
  std::optional<BundleWriter> writer_;
  std::shared_ptr<TrafficFile> traffic_file_;
  std::optional<LiveTrace> soak_trace_;
};

}  // namespace mbconform::app
