#pragma once

#include "app/command.hpp"
#include "app/evidence/replay.hpp"

// `mbconform verify`: checks that a bundle is unchanged, and that its verdicts follow from its recording.

namespace mbconform::app {

struct VerifyRequest {
  Catalogue catalogue = built_in_catalogue();
  std::string folder;
  /// The file of the public key; empty for none.
  std::string key;
  bool replay = false;
  /// A case that cannot be replayed is a finding.
  bool strict = false;
};

enum class SignatureState : std::uint8_t { none, unchecked, good, missing, bad };

class VerifyObserver : public CommandObserver {
 public:
  /// `listed` is how many files the sums name.
  virtual void on_files(const BundleReader::Differences& /*found*/, std::size_t /*listed*/) {}
  virtual void on_signature(SignatureState /*state*/) {}
  virtual void on_replay(const ReplayReport& /*report*/) {}
  virtual void on_finished(std::size_t /*findings*/) {}
};

ExitStatus verify(const VerifyRequest& request, VerifyObserver& observer, const StopToken& stop);

}  // namespace mbconform::app
