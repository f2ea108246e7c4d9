#pragma once

#include "app/target_request.hpp"

// `mbconform probe`: drafts a profile from what a live device answers to reads.

namespace mbconform::app {

struct ProbeRequest {
  TargetRequest target;
  /// The profile to write; empty for none.
  std::string out;
  /// Empty for every address of every table.
  std::vector<Span> ranges;
  std::vector<Span> excluded;
  std::optional<unsigned> step;
  /// Also read what has a side effect in a built-in profile.
  bool read_marked = false;
  bool force = false;
};

/// on_message says what will and will not be read, and how the search goes.
class ProbeObserver : public CommandObserver {
 public:
  /// After the file is written. `cut_short` says why the draft is incomplete, if it is.
  virtual void on_draft(const std::string& /*profile*/, const std::string& /*cut_short*/) {}
};

ExitStatus probe(const ProbeRequest& request, ProbeObserver& observer, const StopToken& stop);

}  // namespace mbconform::app
