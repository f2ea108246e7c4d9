#include "harness/runner/host_time.hpp"

namespace mbconform {

Duration host_time() {
  return std::chrono::system_clock::now().time_since_epoch();
}

}  // namespace mbconform
