#pragma once

#include "app/command.hpp"
#include "app/evidence/bundle_request.hpp"

// `mbconform merge`: joins the bundles of shards, or of several rigs, into one.

namespace mbconform::app {

struct MergeRequest {
  std::vector<std::string> folders;
  BundleRequest bundle;
};

class MergeObserver : public CommandObserver {
 public:
  /// After the bundle is written.
  virtual void on_merged(const RunResult& /*run*/) {}
};

ExitStatus merge(const MergeRequest& request, MergeObserver& observer, const StopToken& stop);

}  // namespace mbconform::app
