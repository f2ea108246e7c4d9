#pragma once

#include <condition_variable>
#include <map>
#include <mutex>
#include <vector>

#include "harness/recording/host.hpp"

// Gives one line to one thread at a time: always to the one that has been due longest.

namespace mbconform {

/// Time passes only while no thread is due, so it works alike on the system's clock and a virtual one, and in
/// the same order.
class LineQueue {
 public:
  using DeviceIndex = std::size_t;

  /// Device 0 has the line first, and the others follow in order.
  LineQueue(Clock& clock, Host& host, std::size_t devices);

  void await_first_turn(DeviceIndex device);
  /// Gives the line up until `moment`, or until a stop signal. Returns whether another device has had it.
  bool yield_until(DeviceIndex device, Instant moment);
  /// Gives the line up for good.
  void leave();

 private:
  void await_turn(DeviceIndex device);
  /// Returns the new holder.
  DeviceIndex hand_over(std::unique_lock<std::mutex> lock);

  Clock& clock_;
  Host& host_;
  std::mutex mutex_;
  /// One for each device, so that a hand-over wakes one thread.
  std::vector<std::condition_variable> turns_;
  std::multimap<Instant, DeviceIndex> waiting_;
  DeviceIndex holder_ = 0;
};

}  // namespace mbconform
