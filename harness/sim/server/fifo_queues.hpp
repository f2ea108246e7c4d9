#pragma once

#include <vector>

#include "harness/sim/server/request.hpp"

namespace mbconform::sim {

/// Function 24.
class FifoQueues {
 public:
  explicit FifoQueues(const Profile& profile) : queues_(profile.fifos) {}

  Answer read(const Request& request);

 private:
  std::vector<Fifo> queues_;
};

}  // namespace mbconform::sim
