#pragma once

#include <vector>

#include "harness/sim/server/request.hpp"

// The FIFO queues of a simulated device, which function 24 reads.

namespace mbconform::sim {

class FifoQueues {
 public:
  explicit FifoQueues(const Profile& profile) : queues_(profile.fifos) {}

  Answer read(const Request& request);

 private:
  std::vector<Fifo> queues_;
};

}  // namespace mbconform::sim
