#pragma once

#include <map>
#include <set>

#include "harness/link/time.hpp"
#include "harness/modbus/types.hpp"

// The fault of firmware that undoes a write some time after it has acknowledged it.

namespace mbconform::sim {

/// A register falls back 2 s after its last write. It does so only once, so that a client can put it right.
class RevertingWrites {
 public:
  void note(WireAddress first, const Values& before, const Values& after, Instant now) {
    for (unsigned index = 0; index < before.size(); ++index) {
      const WireAddress address = first + index;
      pending_.erase(address);
      if (before[index] != after[index] && !reverted_.contains(address))
        pending_[address] = {now + 2s, before[index]};
    }
  }

  /// The registers that fall back by `now`, with their old values.
  std::map<WireAddress, std::uint16_t> take_due(Instant now) {
    std::map<WireAddress, std::uint16_t> due;
    for (const auto& [address, fallback] : pending_) {
      if (fallback.due <= now) due[address] = fallback.value;
    }
    for (const auto& [address, value] : due) {
      pending_.erase(address);
      reverted_.insert(address);
    }
    return due;
  }

 private:
  struct Fallback {
    Instant due;
    std::uint16_t value = 0;
  };

  std::map<WireAddress, Fallback> pending_;
  std::set<WireAddress> reverted_;
};

}  // namespace mbconform::sim
