#include "harness/runner/line_queue.hpp"

namespace mbconform {

LineQueue::LineQueue(Clock& clock, Host& host, std::size_t seats) : clock_(clock), host_(host) {
  for (Seat seat = 1; seat < seats; ++seat) waiting_.emplace(clock.now(), seat);
}

void LineQueue::await_first_turn(Seat seat) {
  std::unique_lock lock{mutex_};
  changed_.wait(lock, [&] { return holder_ == seat; });
}

bool LineQueue::yield_until(Seat seat, Instant moment) {
  std::unique_lock lock{mutex_};
  waiting_.emplace(moment, seat);
  hand_over();
  const bool changed_hands = holder_ != seat;
  changed_.wait(lock, [&] { return holder_ == seat; });
  return changed_hands;
}

void LineQueue::leave() {
  const std::lock_guard lock{mutex_};
  if (!waiting_.empty()) hand_over();
}

void LineQueue::hand_over() {
  const auto [due, seat] = *waiting_.begin();
  waiting_.erase(waiting_.begin());
  while (clock_.now() < due && host_.stop() == StopRequest::none)
    clock_.sleep_until(std::min(due, clock_.now() + 100ms));
  holder_ = seat;
  changed_.notify_all();
}

}  // namespace mbconform
