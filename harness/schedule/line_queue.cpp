#include "harness/schedule/line_queue.hpp"

namespace mbconform {

LineQueue::LineQueue(Clock& clock, Host& host, std::size_t seats)
    : clock_(clock), host_(host), turns_(seats) {
  for (Seat seat = 1; seat < seats; ++seat) waiting_.emplace(clock.now(), seat);
}

void LineQueue::await_first_turn(Seat seat) {
  await_turn(seat);
}

bool LineQueue::yield_until(Seat seat, Instant moment) {
  std::unique_lock lock{mutex_};
  waiting_.emplace(moment, seat);
  if (hand_over(std::move(lock)) == seat) return false;
  await_turn(seat);
  return true;
}

void LineQueue::leave() {
  std::unique_lock lock{mutex_};
  if (!waiting_.empty()) hand_over(std::move(lock));
}

void LineQueue::await_turn(Seat seat) {
  std::unique_lock lock{mutex_};
  turns_[seat].wait(lock, [&] { return holder_ == seat; });
}

LineQueue::Seat LineQueue::hand_over(std::unique_lock<std::mutex> lock) {
  const auto [due, seat] = *waiting_.begin();
  waiting_.erase(waiting_.begin());
  while (clock_.now() < due && host_.stop() == StopRequest::none)
    clock_.sleep_until(std::min(due, clock_.now() + 100ms));
  holder_ = seat;
  // Otherwise the thread would wake only to wait for the mutex.
  lock.unlock();
  turns_[seat].notify_one();
  return seat;
}

}  // namespace mbconform
