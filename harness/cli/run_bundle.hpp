#pragma once

#include "harness/cli/plan_file.hpp"
#include "harness/runner/tape.hpp"

namespace mbconform::cli {

/// Where a bundle goes, for `run` and `merge`.
struct BundleOptions {
  std::string out;
  std::string key;
  std::vector<std::string> meta;
  bool force = false;
};

std::vector<Option> bundle_options(BundleOptions& options, bool needs_out);
/// The key of --sign. Throws InputError.
std::optional<SigningKey> signing_key(const BundleOptions& options);
/// The line that tells where the bundle is.
std::string bundle_notice(const BundleOptions& options);

/// Records a run, and makes its bundle.
class RunBundle {
 public:
  /// Attaches a tape to each bus, unless the run is a soak. No case has been deselected yet.
  RunBundle(InputCopies inputs, std::vector<BusPlan>& buses, const RunSettings& settings,
            const Selection& selection);

  /// Before the first frame of a run with this many attempts. Throws as BundleWriter does.
  void claim_folder(const BundleOptions& options, std::size_t attempts);
  /// A file of the bundle that goes to the disk during the run. If the disk fails, the run ends as on SIGINT.
  Sink stream(const std::string& name);
  void write(const RunResult& run);

 private:
  InputCopies inputs_;
  std::vector<std::shared_ptr<TapeWriter>> tapes_;
  std::optional<SigningKey> key_;
  std::optional<BundleWriter> writer_;
};

}  // namespace mbconform::cli
