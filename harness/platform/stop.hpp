#pragma once

#include <algorithm>
#include <atomic>
#include <cstdint>
#include <memory>
#include <stdexcept>

// Asks a running command to stop. Unlike std::stop_token it has two levels, because a run that stops must
// still put the device's values back.

namespace mbconform {

enum class StopRequest : std::uint8_t {
  none,
  /// End the case, put values back and write the reports.
  orderly,
  /// Do not put values back either.
  urgent,
};

/// Thrown where work ends because of a stop request.
struct Interrupted : std::runtime_error {
  Interrupted() : std::runtime_error("the run was interrupted") {}
};

/// Reads a StopSource from any thread. A token without a source never asks to stop.
class StopToken {
 public:
  StopRequest request() const {
    return state_ ? std::max(state_->request.load(), state_->parent->request()) : StopRequest::none;
  }
  bool is_requested() const { return request() != StopRequest::none; }
  void throw_if_requested() const {
    if (is_requested()) throw Interrupted{};
  }

 private:
  friend class StopSource;

  struct State {
    std::atomic<StopRequest> request{StopRequest::none};
    std::unique_ptr<const StopToken> parent;
  };

  std::shared_ptr<State> state_;
};

class StopSource {
 public:
  /// Its tokens also show the requests of `parent`.
  explicit StopSource(const StopToken& parent = {}) {
    token_.state_ = std::make_shared<StopToken::State>();
    token_.state_->parent = std::make_unique<StopToken>(parent);
  }

  /// A request is never lowered. Safe in a signal handler.
  void request(StopRequest level) const {
    std::atomic<StopRequest>& current = token_.state_->request;
    for (StopRequest seen = current; seen < level && !current.compare_exchange_weak(seen, level);) {
    }
  }
  const StopToken& token() const { return token_; }

 private:
  StopToken token_;
};

}  // namespace mbconform
