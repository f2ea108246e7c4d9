#include "harness/link/system_clock.hpp"

#include <sched.h>
#include <sys/prctl.h>

#include <thread>

namespace mbconform {

void SystemClock::sleep_until(Instant moment) {
  constexpr Duration spin = 200us;
  std::this_thread::sleep_until(moment - spin);
  while (now() < moment) {
  }
}

RealtimeScope::RealtimeScope()
    : old_policy_(::sched_getscheduler(0)), old_slack_(::prctl(PR_GET_TIMERSLACK)) {
  ::prctl(PR_SET_TIMERSLACK, 1UL);
  const sched_param lowest{.sched_priority = 1};
  has_priority_ = old_policy_ == SCHED_OTHER && ::sched_setscheduler(0, SCHED_FIFO, &lowest) == 0;
}

RealtimeScope::~RealtimeScope() {
  const sched_param none{.sched_priority = 0};
  if (has_priority_) ::sched_setscheduler(0, old_policy_, &none);
  ::prctl(PR_SET_TIMERSLACK, static_cast<unsigned long>(old_slack_));
}

}  // namespace mbconform
