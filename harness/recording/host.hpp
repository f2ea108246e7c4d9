#pragma once

#include <functional>
#include <string>

#include "harness/link/time.hpp"
#include "harness/platform/stop.hpp"
#include "harness/recording/masks.hpp"

// All that the run of a bus takes from outside, besides time and bytes.

namespace mbconform {

/// The start of a first contact or of an attempt, with the state that lets a replay begin there.
struct ReplayCheckpoint {
  std::string name;
  unsigned transactions = 0;
  bool in_sync = true;
};

/// This class is the real host. A Recording writes its answers down, or gives them again.
class Host {
 public:
  explicit Host(StopToken stop = {}) : stop_(std::move(stop)) {}
  virtual ~Host() = default;

  /// What `ask` returns or throws. A replay never calls it, so all that touches the world belongs inside.
  /// The topic is one word.
  virtual std::string record_or_replay(std::string_view /*topic*/, const std::function<std::string()>& ask) {
    return ask();
  }
  /// A replay may change the state.
  virtual void begin(ReplayCheckpoint& /*checkpoint*/) {}
  virtual void end_attempt() {}
  /// Takes the masks of each write and arrival since the last call.
  virtual void apply_masks(const std::vector<Masks>& /*transfers*/) {}

  /// As record_or_replay, for an action without an answer.
  void act(std::string_view topic, const std::function<void()>& action);
  StopRequest stop();
  /// UTC, since 1970.
  Duration calendar();

 protected:
  const StopToken& stop_token() const { return stop_; }

 private:
  StopToken stop_;
};

}  // namespace mbconform
