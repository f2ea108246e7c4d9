#include "harness/schedule/line_queue.hpp"

namespace mbconform {

LineQueue::LineQueue(Clock& clock, Host& host, std::size_t devices)
    : clock_(clock), host_(host), turns_(devices) {
  for (DeviceIndex device = 1; device < devices; ++device) waiting_.emplace(clock.now(), device);
}

void LineQueue::await_first_turn(DeviceIndex device) {
  await_turn(device);
}

bool LineQueue::yield_until(DeviceIndex device, Instant moment) {
  std::unique_lock lock{mutex_};
  waiting_.emplace(moment, device);
  if (hand_over(std::move(lock)) == device) return false;
  await_turn(device);
  return true;
}

void LineQueue::leave() {
  std::unique_lock lock{mutex_};
  if (!waiting_.empty()) hand_over(std::move(lock));
}

void LineQueue::await_turn(DeviceIndex device) {
  std::unique_lock lock{mutex_};
  turns_[device].wait(lock, [&] { return holder_ == device; });
}

LineQueue::DeviceIndex LineQueue::hand_over(std::unique_lock<std::mutex> lock) {
  const auto [due, device] = *waiting_.begin();
  waiting_.erase(waiting_.begin());
  while (clock_.now() < due && host_.stop() == StopRequest::none)
    clock_.sleep_until(std::min(due, clock_.now() + 100ms));
  holder_ = device;
  // Otherwise the thread would wake only to wait for the mutex.
  lock.unlock();
  turns_[device].notify_one();
  return device;
}

}  // namespace mbconform
